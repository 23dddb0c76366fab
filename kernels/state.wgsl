// A vector is QUADS cells of four floats: its DIMENSION components, then one extra number, then zeros.
// Points are held relative to the origin of src/model/origin.ts.

const EXTRA_QUAD = DIMENSION / 4;
const EXTRA_PLACE = DIMENSION % 4;

var<private> diverged: bool;
var<private> sent: u32;
var<private> delivered: u32;

// Neighbouring lanes get neighbouring cells.
fn agentCell(field: u32, q: u32, agent: u32) -> u32 {
  return field + q * AGENTS + agent;
}

fn getQuad(cell: u32) -> vec4f {
  return bitcast<vec4f>(load(cell));
}

fn setQuad(cell: u32, value: vec4f) {
  store(cell, bitcast<vec4u>(value));
}

fn addQuad(cell: u32, value: vec4f) {
  setQuad(cell, getQuad(cell) + value);
}

fn takeQuad(cell: u32) -> vec4f {
  let value = getQuad(cell);
  store(cell, vec4u());
  return value;
}

// Quad q of a vector, with its extra number replaced.
fn withExtra(q: u32, value: vec4f, extra: f32) -> vec4f {
  let index = 4 * q + vec4u(0, 1, 2, 3);
  return select(select(vec4f(), vec4f(extra), index == vec4u(DIMENSION)), value, index < vec4u(DIMENSION));
}

// Stops the compiler from rearranging arithmetic across this value.
fn opaque(value: vec4f) -> vec4f {
  return bitcast<vec4f>(bitcast<vec4u>(value) ^ vec4u(dispatch.zero));
}

// The biased exponent of the largest of four floats; 255 for an infinity or a NaN.
fn largestExponent(value: vec4f) -> u32 {
  let exponents = (bitcast<vec4u>(value) >> vec4u(23)) & vec4u(255);
  return max(max(exponents.x, exponents.y), max(exponents.z, exponents.w));
}

fn estimate(q: u32, agent: u32) -> vec4f {
  return getQuad(agentCell(ESTIMATE, q, agent));
}

// A compiler may assume that nothing overflows, so divergence is declared well before that, and from the bits.
fn setEstimate(q: u32, agent: u32, value: vec4f) {
  let z = withExtra(q, value, 0);
  diverged |= largestExponent(opaque(z)) >= 127 + DIVERGED_EXPONENT;
  setQuad(agentCell(ESTIMATE, q, agent), z);
}

// Where an agent's rows or links are: item j is at first + j·stride.
struct Span {
  first: u32,
  count: u32,
}

fn spanOf(table: u32, owner: u32) -> Span {
  return Span(words[table + 2 * owner], words[table + 2 * owner + 1]);
}
