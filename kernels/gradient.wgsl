// What joins an objective, which defines `findGradient`, and the noise to an algorithm.

// A short vector stays in registers, and a long one lies in the trial's state.
var<private> shortGradient: array<vec4f, select(1, QUADS, SHORT)>;

fn gradient(q: u32) -> vec4f {
  if (SHORT) { return shortGradient[q]; }
  return getQuad(GRADIENT + q * LANES + lane);
}

fn setGradient(q: u32, value: vec4f) {
  if (SHORT) { shortGradient[q] = value; } else { setQuad(GRADIENT + q * LANES + lane, value); }
}

// Sets `gradient` to ∇f_i at the agent's estimate, with this round's noise.
fn takeGradient(agent: u32, sample: u32) {
  var stream = load(NOISE_STREAM + agent);
  findGradient(agent, &stream, sample);
  for (var q = 0u; q < QUADS; q++) { setGradient(q, withExtra(q, gradient(q) + noiseQuad(q, &stream), 0)); }
  store(NOISE_STREAM + agent, stream);
}
