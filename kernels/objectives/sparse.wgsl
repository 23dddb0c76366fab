// A row is a span of entries, each a component's number and its value. The last is the argument of `slope` at the origin.

fn componentOf(entry: u32) -> u32 {
  return words[ENTRIES + 2 * entry];
}

// The entry, alone in its quad.
fn quadOf(entry: u32) -> vec4f {
  let value = bitcast<f32>(words[ENTRIES + 2 * entry + 1]);
  return select(vec4f(), vec4f(value), vec4u(0, 1, 2, 3) == vec4u(componentOf(entry) % 4));
}

fn argumentOf(agent: u32, row: u32) -> f32 {
  let entries = spanOf(ENTRY_SPANS, row);
  var argument = 0f;
  for (var at = entries.first; at < entries.first + entries.count; at++) {
    argument += dot(quadOf(at), pointQuad(componentOf(at) / 4, agent));
  }
  return argument;
}

// Adds multiples of a row to the gradient and to what SAGA remembers.
fn addMultiples(agent: u32, row: u32, factors: vec2f) {
  let entries = spanOf(ENTRY_SPANS, row);
  for (var at = entries.first; at < entries.first + entries.count; at++) {
    addToQuad(agent, componentOf(at) / 4, quadOf(at), factors);
  }
}
