// Additive noise, as in src/model/noise-sample.ts.

fn startNoise(agent: u32) {
  store(NOISE_STREAM + agent, openStream(NOISE_PURPOSE, select(agent, 0, CENTRAL)));
}

// Passes over a sample that is not used, so that all algorithms meet the same noise in the same round.
fn skipNoise(agent: u32) {
  store(NOISE_STREAM + agent, skipWords(load(NOISE_STREAM + agent), NOISE_WORDS));
}

fn unitOf(word: u32) -> f32 {
  return f32((word >> 8) | 1) * 0x1p-24;
}

fn normalPair(stream: ptr<function, vec4u>) -> vec2f {
  let radius = sqrt(-2 * logarithm(unitOf(nextWord(stream))));
  return radius * onCircle(unitOf(nextWord(stream)) - 0.5);
}

fn noisePair(stream: ptr<function, vec4u>) -> vec2f {
  if (UNIFORM_NOISE) {
    let word = nextWord(stream);
    let odd = 2 * vec2i(vec2u(drawOf(word, 0), drawOf(word, 1))) - 65535;
    return vec2f(odd) * 0x1p-17;
  }
  if (GAUSSIAN_NOISE) { return normalPair(stream); }
  return vec2f();
}

fn noiseQuad(q: u32, stream: ptr<function, vec4u>) -> vec4f {
  var first = vec2f();
  var second = vec2f();
  if (4 * q < DIMENSION) { first = noisePair(stream); }
  if (4 * q + 2 < DIMENSION) { second = noisePair(stream); }
  return withExtra(q, NOISE_SCALE * vec4f(first, second), 0);
}
