// What the host needs for the metrics of a window's last state: the agents' mean, and what has been spent.

// Each lane keeps a count of 64 bits for each cost.
fn spend(cost: u32, amount: u32) {
  if (!SNAPSHOTS) { return; }
  let cell = COSTS + cost * LANES + lane;
  store(cell, vec4u(longSum(load(cell).xy, vec2u(amount, 0)), 0, 0));
}

fn longSum(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x + b.x, a.y + b.y + u32(a.x + b.x < a.x));
}

fn writeSnapshot(row: u32) {
  for (var cost = 0u; cost < COST_KINDS; cost++) {
    var total = vec2u();
    for (var other = 0u; other < LANES; other++) { total = longSum(total, load(COSTS + cost * LANES + other).xy); }
    atomicStore(&readback[readbackAt(row + 2 * cost)], total.x);
    atomicStore(&readback[readbackAt(row + 2 * cost + 1)], total.y);
  }
  for (var q = 0u; q < QUADS; q++) {
    var mean = meanOf(q);
    if (SUMMED_QUADS > QUADS) { mean -= meanOf(QUADS + q); }
    for (var c = 0u; c < 4; c++) {
      atomicStore(&readback[readbackAt(row + 2 * COST_KINDS + 4 * q + c)], bitcast<u32>(mean[c]));
    }
  }
}
