// W(k) of a graph that changes, as `weightsIn` of src/model/graph/weights.ts defines it.

fn weightOn(link: u32) -> f32 {
  return bitcast<f32>(words[WEIGHTS + link]);
}

fn roundWeightOn(link: u32) -> f32 {
  return getQuad(ROUND_WEIGHTS + link).x;
}

// All lanes must call it together, once the links are drawn.
fn weighRound() {
  synchronize();
  for (var agent = lane; agent < AGENTS; agent += LANES) {
    let links = spanOf(IN_SPANS, agent);
    var degree = 0u;
    for (var j = 0u; j < links.count; j++) { degree += u32(exists(inLink(links, j))); }
    store(IN_DEGREES + agent, vec4u(degree));
  }
  synchronize();
  for (var agent = lane; agent < AGENTS; agent += LANES) {
    let links = spanOf(IN_SPANS, agent);
    var own = 1f;
    for (var j = 0u; j < links.count; j++) {
      let link = inLink(links, j);
      var degree = 0u;
      if (WEIGHT_ENDS > 0) { degree = load(IN_DEGREES + agent).x; }
      if (WEIGHT_ENDS > 1) { degree = max(degree, load(IN_DEGREES + words[SOURCES + link]).x); }
      let entry = bitcast<f32>(words[WEIGHT_TABLE + now.index % WEIGHT_PERIOD * LINK_SLOTS + link]);
      let weight = select(0, entry / f32(1 + degree), exists(link));
      setQuad(ROUND_WEIGHTS + link, vec4f(weight));
      own -= weight;
    }
    setQuad(OWN_ROUND_WEIGHTS + agent, vec4f(own));
  }
  synchronize();
}
