// Who talks in a round, as in src/model/network/gossip.ts. One lane draws it for all.
// An agent's cell of PARTNERS has its partner's number plus 1, and then the agent that has this place in the order.

const ONE_AGENT = 1u;
const ONE_LINK = 2u;
const MATCHING = 3u;

fn partnerOf(agent: u32) -> u32 {
  return load(PARTNERS + agent).x;
}

fn pairUp(a: u32, b: u32) {
  store(PARTNERS + a, vec4u(b + 1, load(PARTNERS + a).yzw));
  store(PARTNERS + b, vec4u(a + 1, load(PARTNERS + b).yzw));
}

fn takeFreeNeighbour(agent: u32, word: u32) {
  let links = spanOf(OUT_SPANS, agent);
  var free = 0u;
  for (var j = 0u; j < links.count; j++) { free += u32(partnerOf(words[TARGETS + outLink(links, j)]) == 0); }
  var ahead = scaleWord(word, free);
  for (var j = 0u; j < links.count && partnerOf(agent) == 0; j++) {
    let other = words[TARGETS + outLink(links, j)];
    if (partnerOf(other) != 0) { continue; }
    if (ahead == 0) { pairUp(agent, other); }
    ahead--;
  }
}

fn drawGossip() {
  var stream = load(GOSSIP_STREAM);
  for (var agent = 0u; agent < AGENTS; agent++) { store(PARTNERS + agent, vec4u(0, agent, 0, 0)); }
  if (GOSSIP == ONE_AGENT) {
    let word = nextWord(&stream);
    var agent = 0u;
    for (var cut = 1u; cut < AGENTS; cut++) { agent += u32(words[GOSSIP_CUTS + cut - 1] <= word); }
    pairUp(agent, agent);
  } else if (GOSSIP == ONE_LINK) {
    let link = words[SLOTS + scaleWord(nextWord(&stream), LINKS)];
    pairUp(words[SOURCES + link], words[TARGETS + link]);
  } else {
    for (var turn = 0u; turn < AGENTS; turn++) {
      let place = PARTNERS + turn + scaleWord(nextWord(&stream), AGENTS - turn);
      let agent = load(place).y;
      store(place, vec4u(load(place).x, load(PARTNERS + turn).y, 0, 0));
      takeFreeNeighbour(agent, nextWord(&stream));
    }
  }
  store(GOSSIP_STREAM, stream);
}
