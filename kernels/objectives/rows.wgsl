// ∇f_i(z) = regularizerSlope(z) + WEIGHT·Σ_j slope(u_jᵀz + c_j)·u_j, for a loss that defines `slope`, and rows that are dense or sparse.

// How the rows are sampled. SAGA remembers a FRESH row's slope, and not that of one which is REPEATED.
const EXACT = 0u;
const FRESH = 1u;
const REPEATED = 2u;

// The workers of `centralized` share out the agents whose rows are picked.
const SHARERS = select(1, AGENTS, CENTRAL);

// A short estimate is copied to registers for the loop over rows.
var<private> shortPoint: array<vec4f, select(1, QUADS, SHORT)>;

fn pointQuad(q: u32, agent: u32) -> vec4f {
  if (SHORT) { return shortPoint[q]; }
  return withExtra(q, estimate(q, agent), 1);
}

fn targetOf(row: u32) -> vec4f {
  if (!WRITTEN_LOSS) { return vec4f(); }
  return vec4f(bitcast<f32>(words[ROW_TARGETS + row]));
}

fn addToQuad(agent: u32, q: u32, part: vec4f, factors: vec2f) {
  setGradient(q, gradient(q) + factors.x * part);
  if (SAGA && factors.y != 0) { addQuad(agentCell(REMEMBERED, q, agent), factors.y * part); }
}

fn addRow(agent: u32, row: u32, weight: f32, sample: u32) {
  let found = slope(argumentOf(agent, row), row);
  var change = found;
  if (SAGA && sample != EXACT) { change -= getQuad(LAST_SLOPES + row).x; }
  if (SAGA && sample == FRESH) { setQuad(LAST_SLOPES + row, vec4f(found)); }
  addMultiples(agent, row, change * vec2f(weight, f32(sample == FRESH)));
}

// The workers of `centralized` all run its one stream, which picks for each agent in turn.
fn addPickedRows(agent: u32, stream: ptr<function, vec4u>, sample: u32) {
  for (var first = 0u; first < PICKS; first += SHARERS) {
    let mine = first + agent % SHARERS;
    var word = 0u;
    for (var pick = first; pick < min(first + SHARERS, PICKS); pick++) {
      word = select(word, nextWord(stream), pick == mine);
    }
    if (mine < PICKS) {
      let rows = spanOf(ROW_SPANS, select(agent, mine / BATCH, CENTRAL));
      if (rows.count > 0) {
        addRow(agent, rows.first + scaleWord(word, rows.count) * ROW_STRIDE, f32(rows.count) / f32(BATCH), sample);
      }
      spend(ROWS_USED, min(rows.count, 1));
    }
  }
}

fn addRowsOf(holder: u32, agent: u32, sample: u32) {
  let rows = spanOf(ROW_SPANS, holder);
  for (var j = 0u; j < rows.count; j++) { addRow(agent, rows.first + j * ROW_STRIDE, 1, sample); }
  spend(ROWS_USED, rows.count);
}

fn beginGradient(agent: u32, sample: u32) {
  for (var q = 0u; q < QUADS; q++) {
    setGradient(q, vec4f());
    if (SAGA && sample != EXACT) { setGradient(q, getQuad(agentCell(REMEMBERED, q, agent))); }
    if (SHORT) { shortPoint[q] = withExtra(q, estimate(q, agent), 1); }
  }
}

fn findGradient(agent: u32, stream: ptr<function, vec4u>, sample: u32) {
  beginGradient(agent, sample);
  if (PICKS > 0 && sample != EXACT) { addPickedRows(agent, stream, sample); } else { addRowsOf(agent, agent, EXACT); }
  for (var q = 0u; q < QUADS; q++) {
    let penalty = regularizerSlope(quads[ORIGIN + q] + estimate(q, agent));
    setGradient(q, WEIGHT * gradient(q) + select(vec4f(), penalty, 4 * q + vec4u(0, 1, 2, 3) < vec4u(COVERED)));
  }
}

// The part of f_i that comes from the agent's rows, at its estimate.
fn sumLosses(agent: u32) -> vec4f {
  beginGradient(agent, EXACT);
  let rows = spanOf(ROW_SPANS, agent);
  var sum = vec4f();
  for (var j = 0u; j < rows.count; j++) {
    let row = rows.first + j * ROW_STRIDE;
    sum += lossValue(vec4f(argumentOf(agent, row)), targetOf(row));
  }
  spend(ROWS_USED, rows.count);
  return WEIGHT * sum;
}
