// The window sums of the metrics. Every sum has a fixed order, so a trial's values are always the same.

// Adds up each quad of ESTIMATE, and of DRIFT which follows it, in PARTS parts. All lanes must call it together.
fn sumEstimates() {
  synchronize();
  for (var task = lane; task < SUMMED_QUADS * PARTS; task += LANES) {
    var sum = vec4f();
    for (var agent = task % PARTS; agent < AGENTS; agent += PARTS) { sum += estimate(task / PARTS, agent); }
    setQuad(PART_SUMS + task, sum);
  }
  synchronize();
}

fn meanOf(q: u32) -> vec4f {
  var sum = vec4f();
  for (var part = 0u; part < PARTS; part++) { sum += getQuad(PART_SUMS + q * PARTS + part); }
  return sum / f32(AGENTS);
}

// Each lane sums over its own agents and the window's rounds, and the lanes are joined only when the window closes.
fn measure() {
  if (lane != 0 && !MEASURES_AGENTS) { return; }
  for (var q = 0u; q < QUADS; q++) {
    let mean = meanOf(q);
    var optimum = quads[OPTIMUM + q];
    if (SUMMED_QUADS > QUADS) { optimum += meanOf(QUADS + q); }
    if (lane == 0) { addSquares(ERROR_SUM, mean - optimum); }
    if (MEASURES_AGENTS) {
      for (var agent = lane; agent < AGENTS; agent += LANES) {
        addSquares(AGENT_ERROR_SUMS + lane, estimate(q, agent) - optimum);
        addSquares(DISAGREEMENT_SUMS + lane, estimate(q, agent) - mean);
      }
    }
  }
}

// The bits of floats from 0 up have the order of their values.
fn writeSpread() {
  for (var q = 0u; q < QUADS && !CENTRAL; q++) {
    let mean = meanOf(q);
    for (var agent = lane; agent < AGENTS; agent += LANES) {
      let gaps = bitcast<vec4u>(abs(estimate(q, agent) - mean));
      atomicMax(&readback[readbackAt(SPREAD)], max(max(gaps.x, gaps.y), max(gaps.z, gaps.w)));
    }
  }
}

fn writeSum(row: u32, firstCell: u32, cellCount: u32) {
  var sum = vec3u();
  for (var cell = firstCell; cell < firstCell + cellCount; cell++) {
    sum = wideSum(sum, load(cell).xyz);
    store(cell, vec4u());
  }
  atomicStore(&readback[readbackAt(row)], sum.x);
  atomicStore(&readback[readbackAt(row + 1)], sum.y);
  atomicStore(&readback[readbackAt(row + 2)], sum.z);
}

// All lanes must call it together.
fn closeWindow(window: u32) {
  if (MEASURES_AGENTS) { synchronize(); }
  let row = FIRST_WINDOW + window * WINDOW_ROWS;
  if (SNAPSHOTS) {
    writeSnapshot(row + SNAPSHOT_ROW);
    synchronize();
  }
  if (lane != 0) { return; }
  writeSum(row + ERROR_ROW, ERROR_SUM, 1);
  if (MEASURES_AGENTS) {
    writeSum(row + AGENT_ERROR_ROW, AGENT_ERROR_SUMS, LANES);
    writeSum(row + DISAGREEMENT_ROW, DISAGREEMENT_SUMS, LANES);
  }
}
