// What joins an objective, which defines `setGradient`, and the noise to an algorithm.

var<private> gradient: array<vec4f, QUADS>;

// Sets `gradient` to ∇f_i at the agent's estimate, with this round's noise.
fn takeGradient(agent: u32) {
  var stream = load(NOISE_STREAM + agent);
  setGradient(agent, &stream, false);
  for (var q = 0u; q < QUADS; q++) { gradient[q] = withExtra(q, gradient[q] + noiseQuad(q, &stream), 0); }
  store(NOISE_STREAM + agent, stream);
}
