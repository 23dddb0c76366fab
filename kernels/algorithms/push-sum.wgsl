// What the push-sum algorithms share. MASS holds x − y·origin, with the weight y as its extra number.

fn start(agent: u32) {
  startNetwork(agent);
  startNoise(agent);
  skipNoise(agent);
  for (var q = 0u; q < QUADS; q++) { setQuad(agentCell(MASS, q, agent), withExtra(q, startOf(q, agent), 1)); }
}

fn weightOf(agent: u32) -> f32 {
  return getQuad(agentCell(MASS, EXTRA_QUAD, agent))[EXTRA_PLACE];
}

// A waking agent splits and sends, then takes in its mail.
fn exchange(agent: u32, turn: Turn) {
  noteExchanges(agent, u32(turn.awake));
  for (var q = 0u; q < QUADS; q++) {
    let mail = receiveMass(q, agent, turn);
    let cell = agentCell(MASS, q, agent);
    if (turn.awake) { setQuad(cell, opaque(splitMass(q, agent, turn, getQuad(cell))) + mail); }
  }
}

// z = x/y. WGSL does not define division by less than the smallest normal number.
fn updateRatio(agent: u32) {
  let weight = weightOf(agent);
  diverged |= weight < 0x1p-126;
  for (var q = 0u; q < QUADS; q++) { setEstimate(q, agent, getQuad(agentCell(MASS, q, agent)) / weight); }
}
