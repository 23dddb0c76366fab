// What the host needs for the metrics of a window's last state: the estimates, and what has been spent.

// Each lane keeps a count of 64 bits for each cost.
fn spend(cost: u32, amount: u32) {
  if (!SNAPSHOTS) { return; }
  let cell = COSTS + cost * LANES + lane;
  store(cell, vec4u(longSum(load(cell).xy, vec2u(amount, 0)), 0, 0));
}

fn longSum(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x + b.x, a.y + b.y + u32(a.x + b.x < a.x));
}

// How many times the agent's busiest exchange ran in this round.
fn noteExchanges(agent: u32, count: u32) {
  if (COUNTS_EXCHANGES) { store(EXCHANGES_RUN + agent, vec4u(count)); }
}

// All lanes must call it together.
fn countExchanges() {
  if (!COUNTS_EXCHANGES) { return; }
  synchronize();
  var most = 0u;
  for (var agent = 0u; agent < AGENTS && lane == 0; agent++) { most = max(most, load(EXCHANGES_RUN + agent).x); }
  spend(EXCHANGES, most);
}

fn writeQuad(row: u32, value: vec4f) {
  for (var c = 0u; c < 4; c++) { atomicStore(&readback[readbackAt(row + c)], bitcast<u32>(value[c])); }
}

fn writeSnapshot(row: u32) {
  let means = row + 2 * COST_KINDS;
  for (var agent = lane; SHOWS_AGENTS && agent < AGENTS; agent += LANES) {
    for (var q = 0u; q < QUADS; q++) { writeQuad(means + 4 * (SUMMED_QUADS + agent * QUADS + q), estimate(q, agent)); }
  }
  if (lane != 0) { return; }
  for (var cost = 0u; cost < COST_KINDS; cost++) {
    var total = vec2u();
    for (var other = 0u; other < LANES; other++) { total = longSum(total, load(COSTS + cost * LANES + other).xy); }
    atomicStore(&readback[readbackAt(row + 2 * cost)], total.x);
    atomicStore(&readback[readbackAt(row + 2 * cost + 1)], total.y);
  }
  for (var q = 0u; q < SUMMED_QUADS; q++) { writeQuad(means + 4 * q, meanOf(q)); }
}
