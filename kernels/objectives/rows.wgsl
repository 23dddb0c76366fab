// ∇f_i(z) = z/n + WEIGHT·Σ_j slope(u_jᵀz + c_j)·u_j, for a loss that defines `slope`.
// A row holds u_j, and as its extra number the argument of `slope` at z*.

// A short estimate is copied to registers for the loop over rows.
const CACHED = QUADS <= 16;
var<private> cachedPoint: array<vec4f, select(1, QUADS, CACHED)>;

fn pointOf(q: u32, agent: u32) -> vec4f {
  return withExtra(q, estimate(q, agent), 1);
}

fn addRow(agent: u32, row: u32, weight: f32) {
  var argument = 0f;
  for (var q = 0u; q < QUADS; q++) {
    var point: vec4f;
    if (CACHED) { point = cachedPoint[q]; } else { point = pointOf(q, agent); }
    argument += dot(quads[ROWS + q * ROW_SLOTS + row], point);
  }
  let factor = weight * slope(argument);
  for (var q = 0u; q < QUADS; q++) { gradient[q] += factor * quads[ROWS + q * ROW_SLOTS + row]; }
}

// The workers of `centralized` all run its one stream, which picks for each agent in turn, and share out the picks.
fn addPickedRows(agent: u32, stream: ptr<function, vec4u>) {
  const SHARERS = select(1, AGENTS, CENTRAL);
  for (var first = 0u; first < PICKS; first += SHARERS) {
    let mine = first + agent % SHARERS;
    var word = 0u;
    for (var pick = first; pick < min(first + SHARERS, PICKS); pick++) {
      word = select(word, nextWord(stream), pick == mine);
    }
    if (mine < PICKS) {
      let rows = spanOf(ROW_SPANS, select(agent, mine / BATCH, CENTRAL));
      if (rows.count > 0) {
        addRow(agent, rows.first + scaleWord(word, rows.count) * ROW_STRIDE, f32(rows.count) / f32(BATCH));
      }
    }
  }
}

fn setGradient(agent: u32, stream: ptr<function, vec4u>, everyRow: bool) {
  for (var q = 0u; q < QUADS; q++) {
    gradient[q] = vec4f();
    if (CACHED) { cachedPoint[q] = pointOf(q, agent); }
  }
  if (PICKS > 0 && !everyRow) {
    addPickedRows(agent, stream);
  } else {
    let rows = spanOf(ROW_SPANS, agent);
    for (var j = 0u; j < rows.count; j++) { addRow(agent, rows.first + j * ROW_STRIDE, 1); }
  }
  for (var q = 0u; q < QUADS; q++) {
    gradient[q] = WEIGHT * gradient[q] + (quads[OPTIMUM + q] + estimate(q, agent)) / f32(AGENTS);
  }
}
