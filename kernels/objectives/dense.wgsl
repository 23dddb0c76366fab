// A row holds u_j, and as its extra number the argument of `slope` at the origin.

fn argumentOf(agent: u32, row: u32) -> f32 {
  var argument = 0f;
  for (var q = 0u; q < QUADS; q++) { argument += dot(quads[ROWS + q * ROW_SLOTS + row], pointQuad(q, agent)); }
  return argument;
}

// Adds multiples of a row to the gradient and to what SAGA remembers.
fn addMultiples(agent: u32, row: u32, factors: vec2f) {
  for (var q = 0u; q < QUADS; q++) { addToQuad(agent, q, quads[ROWS + q * ROW_SLOTS + row], factors); }
}
