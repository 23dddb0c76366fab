// What surrounds the code that is generated from a rule, which holds a number in all four places of a vec4f.
// TURN has whether the agent wakes, its out-degree, and the messages that it sends and gets through if it sends any.

fn startAgent(agent: u32) {
  startNetwork(agent);
  startNoise(agent);
  store(TURN + agent, vec4u(1, spanOf(OUT_SPANS, agent).count, 0, 0));
  if (DRAWS) {
    store(OWN_STREAM + agent, openStream(OWN_PURPOSE, agent));
    // Every agent runs its own copy of the one stream.
    store(COIN_STREAM + agent, openStream(COIN_PURPOSE, 0));
  }
}

fn beginTurn(agent: u32) {
  let before = vec2u(sent, delivered);
  let turn = drawTurn(agent);
  store(TURN + agent, vec4u(u32(turn.awake), turn.degree, vec2u(sent, delivered) - before));
  sent = before.x;
  delivered = before.y;
}

// A link carries one message in a round, however many sends use it. USED has the round in which it last did, from 1.
fn countMessage(link: u32) {
  let fate = fateOf(link);
  if (fate == NOT_SENT || load(USED + link).x == now.index + 1) { return; }
  store(USED + link, vec4u(now.index + 1));
  sent++;
  delivered += u32(fate != LOST);
}

fn countMessages(agent: u32) {
  if (SENDS_PER_LINK) {
    let links = spanOf(OUT_SPANS, agent);
    for (var j = 0u; j < links.count; j++) { countMessage(outLink(links, j)); }
    return;
  }
  let turn = load(TURN + agent);
  sent += turn.z;
  delivered += turn.w;
  store(TURN + agent, vec4u(turn.xy, 0, 0));
}

fn charge(links: u32, bits: u32) {
  for (var link = 0u; link < links; link++) { spend(BITS_SENT, bits); }
}

// Each gives the next `count` numbers, up to four.

fn drawUnits(cell: u32, count: u32) -> vec4f {
  var stream = load(cell);
  var units = vec4f();
  for (var c = 0u; c < min(count, 4); c++) { units[c] = unitOf(nextWord(&stream)); }
  store(cell, stream);
  return units;
}

fn uniformDraw(agent: u32, count: u32) -> vec4f {
  return drawUnits(OWN_STREAM + agent, count);
}

fn sharedDraw(agent: u32, count: u32) -> vec4f {
  return drawUnits(COIN_STREAM + agent, count);
}

fn normalDraw(agent: u32, count: u32) -> vec4f {
  var stream = load(OWN_STREAM + agent);
  var normals = vec4f();
  if (count > 0) { normals = vec4f(normalPair(&stream), 0, 0); }
  if (count > 2) { normals = vec4f(normals.xy, normalPair(&stream)); }
  store(OWN_STREAM + agent, stream);
  return normals;
}

// Marks the largest components as assembly/rule/largest.ts does. These count a quad's keys from a threshold's bits up.
fn keysFrom(keys: vec4f, threshold: u32) -> u32 {
  return dot(vec4u(bitcast<vec4u>(abs(keys)) >= vec4u(threshold)), vec4u(1));
}

fn marksOf(keys: vec4f, threshold: u32, ties: ptr<function, u32>) -> vec4f {
  let bits = bitcast<vec4u>(abs(keys));
  var marks = vec4f(bits > vec4u(threshold));
  for (var c = 0u; c < 4; c++) {
    if (bits[c] == threshold && *ties > 0) { marks[c] = 1; *ties -= 1; }
  }
  return marks;
}
