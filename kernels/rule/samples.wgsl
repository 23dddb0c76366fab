// A rule's gradients. One that samples freely keeps each sample as the state of a generator, and can so replay it.
// A ROUND_SAMPLE of all zeros is one that has been used.

fn startSamples(agent: u32) {
  if (!SAMPLES_FREELY) { return; }
  store(COMMON_STREAM + agent, load(NOISE_STREAM + agent));
  store(LATEST_SAMPLE + agent, load(NOISE_STREAM + agent));
  store(SEED_STREAM + agent, openStream(FURTHER_SAMPLES_PURPOSE, agent));
  advanceSamples(agent);
}

fn advanceSamples(agent: u32) {
  if (!SAMPLES_FREELY) { return; }
  store(ROUND_SAMPLE + agent, load(COMMON_STREAM + agent));
  store(COMMON_STREAM + agent, skipWords(load(COMMON_STREAM + agent), NOISE_WORDS));
}

// Every agent calls each of these, and one that `takes` it gets `gradient` at its estimate.

fn freshGradient(agent: u32, takes: bool) {
  if (!SAMPLES_FREELY) {
    if (takes) { takeGradient(agent, FRESH); } else { skipNoise(agent); }
    return;
  }
  var seeds = load(SEED_STREAM + agent);
  let further = vec4u(nextWord(&seeds), nextWord(&seeds), nextWord(&seeds), 1);
  store(SEED_STREAM + agent, seeds);
  if (!takes) { return; }
  let unused = load(ROUND_SAMPLE + agent);
  store(LATEST_SAMPLE + agent, select(unused, further, all(unused == vec4u())));
  store(ROUND_SAMPLE + agent, vec4u());
  store(NOISE_STREAM + agent, load(LATEST_SAMPLE + agent));
  takeGradient(agent, FRESH);
}

fn latestGradient(agent: u32, takes: bool) {
  if (!takes) { return; }
  store(NOISE_STREAM + agent, load(LATEST_SAMPLE + agent));
  takeGradient(agent, REPEATED);
}

fn exactGradient(agent: u32, takes: bool) {
  var unused = vec4u();
  if (takes) { findGradient(agent, &unused, EXACT); }
}
