// Links whose receiver keeps the newest value. In the ring, an extra number of 1 marks a message.

fn startNewest(agent: u32) {
  let links = spanOf(IN_SPANS, agent);
  for (var j = 0u; j < links.count; j++) {
    for (var q = 0u; q < QUADS; q++) { setQuad(linkCell(NEWEST, q, inLink(links, j)), startOf(q, agent)); }
  }
}

fn sendNewest(q: u32, agent: u32, point: vec4f) {
  let links = spanOf(OUT_SPANS, agent);
  for (var j = 0u; j < links.count; j++) {
    let link = outLink(links, j);
    let fate = fateOf(link);
    if (fate == NOT_SENT || fate == LOST) { continue; }
    setQuad(ringCell(NEWEST_RING, fate, q, link), withExtra(q, point, 1));
    for (var later = fate + 1; later < MAX_DELAY; later++) { setQuad(ringCell(NEWEST_RING, later, q, link), vec4f()); }
  }
}

// Call it in every round, awake or not.
fn receiveNewest(agent: u32) {
  let links = spanOf(IN_SPANS, agent);
  for (var j = 0u; j < links.count; j++) {
    let link = inLink(links, j);
    if (getQuad(ringCell(NEWEST_RING, 0, EXTRA_QUAD, link))[EXTRA_PLACE] == 0) { continue; }
    for (var q = 0u; q < QUADS; q++) {
      setQuad(linkCell(NEWEST, q, link), withExtra(q, takeQuad(ringCell(NEWEST_RING, 0, q, link)), 0));
    }
  }
}

fn newestOn(q: u32, link: u32) -> vec4f {
  return getQuad(linkCell(NEWEST, q, link));
}
