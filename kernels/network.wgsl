// Who wakes and what becomes of each message, as in src/model/network/draws.ts.

// A positive fate is the message's delay.
const LOST = 0u;
const NOT_SENT = 0xffffffffu;

struct Turn {
  awake: bool,
  // The number of its out-links that exist in this round.
  degree: u32,
  // The sum of α over the rounds since it last woke, this one included.
  stepSum: f32,
}

fn startNetwork(agent: u32) {
  if (SLEEPS || LINK_FAULTS) { store(NETWORK_STREAM + agent, openStream(NETWORK_PURPOSE, agent)); }
  if (GOSSIP != 0 && agent == 0) { store(GOSSIP_STREAM, openStream(SCHEDULE_PURPOSE, 0)); }
}

fn linkCell(field: u32, q: u32, link: u32) -> u32 {
  return field + q * LINK_SLOTS + link;
}

// A link's ring has a vector for each round of arrival. In a round the receiver touches only delay 0
// and the sender only the others, so they need no barrier between them.
fn ringCell(field: u32, delay: u32, q: u32, link: u32) -> u32 {
  return linkCell(field, (now.index + delay) % (MAX_DELAY + 1) * QUADS + q, link);
}

fn outLink(links: Span, j: u32) -> u32 {
  return links.first + j * OUT_STRIDE;
}

fn inLink(links: Span, j: u32) -> u32 {
  return words[IN_LINKS + links.first + j * IN_STRIDE];
}

// For a sender that is awake.
fn fateOf(link: u32) -> u32 {
  if (LINK_FAULTS) { return load(LINK_STATE + link).x; }
  return 1;
}

// Whether or not its sender is awake.
fn exists(link: u32) -> bool {
  return !LINK_FAULTS || load(LINK_STATE + link).w != 0;
}

fn isScheduled(link: u32) -> bool {
  if (GOSSIP >= ONE_LINK && partnerOf(words[SOURCES + link]) != words[TARGETS + link] + 1) { return false; }
  if (!SCHEDULED) { return true; }
  let bit = now.index % SCHEDULE_PERIOD * LINK_SLOTS + link;
  return ((words[SCHEDULE + bit / 32] >> (bit % 32)) & 1) != 0;
}

// A link's state is its fate, its losses in a row, whether it is in a burst, and whether it exists.
// The draws are for presence, burst, loss and delay. Returns whether the link exists.
fn drawLink(link: u32, awake: bool, draws: vec4u) -> bool {
  var state = load(LINK_STATE + link);
  var lossChance = 0u;
  if (LOSES) { lossChance = words[LOSS_CHANCES + link]; }
  if (BURSTS) {
    let enter = select(BURST_ENTER, BURST_START, now.index == 0);
    state.z = u32(select((draws.y < enter), (draws.y >= BURST_LEAVE), state.z != 0));
    lossChance = select(lossChance, BURST_LOSS, state.z != 0);
  }
  state.w = u32(isScheduled(link) && draws.x < PRESENCE);
  if (!awake || state.w == 0) {
    state.x = NOT_SENT;
  } else if (draws.z < lossChance && state.y < MAX_LOSSES) {
    state = vec4u(LOST, state.y + 1, state.zw);
    sent++;
  } else {
    var delay = 1u;
    for (var cut = 1u; cut < MAX_DELAY; cut++) { delay += u32(words[DELAY_CUTS + cut - 1] <= draws.w); }
    state = vec4u(delay, 0, state.zw);
    sent++;
    delivered++;
  }
  store(LINK_STATE + link, state);
  return state.w != 0;
}

// Those of an agent's j-th link. Two links share the words in `pair`.
fn nextDraws(j: u32, pair: ptr<function, vec4u>, stream: ptr<function, vec4u>) -> vec4u {
  if (j % 2 == 0) {
    if (PRESENCE_DRAWN) { (*pair).x = nextWord(stream); }
    if (BURSTS) { (*pair).y = nextWord(stream); }
    if (LOSES) { (*pair).z = nextWord(stream); }
    if (MAX_DELAY > 1) { (*pair).w = nextWord(stream); }
  }
  return vec4u(drawOf((*pair).x, j % 2), drawOf((*pair).y, j % 2), drawOf((*pair).z, j % 2), drawOf((*pair).w, j % 2));
}

fn drawLinks(links: Span, awake: bool, stream: ptr<function, vec4u>) -> u32 {
  var degree = 0u;
  var pair = vec4u();
  for (var j = 0u; j < links.count; j++) {
    let link = outLink(links, j);
    var draws = nextDraws(j, &pair, stream);
    if (SYMMETRIC) { draws = load(LINK_DRAWS + words[LEADERS + link]); }
    degree += u32(drawLink(link, awake, draws));
  }
  return degree;
}

// Draws what agents need to know of each other's draws, leaving their streams as they are. All lanes must call it together.
fn beginRound() {
  for (var agent = lane; SYMMETRIC && agent < AGENTS; agent += LANES) {
    let links = spanOf(OUT_SPANS, agent);
    var stream = skipWords(load(NETWORK_STREAM + agent), u32(SLEEPS));
    var pair = vec4u();
    for (var j = 0u; j < links.count; j++) { store(LINK_DRAWS + outLink(links, j), nextDraws(j, &pair, &stream)); }
  }
  if (GOSSIP != 0 && lane == 0) { drawGossip(); }
  if (SYMMETRIC || GOSSIP != 0) { synchronize(); }
}

// Call it once for each agent in each round, before any send.
fn drawTurn(agent: u32) -> Turn {
  var turn = Turn(true, 0, now.step);
  var stream = vec4u();
  if (SLEEPS || LINK_FAULTS) { stream = load(NETWORK_STREAM + agent); }
  if (SLEEPS) {
    // The rounds slept, and the sum of their steps.
    let slept = load(SLEEP + agent);
    turn.awake = drawOf(nextWord(&stream), 0) < words[WAKE_CHANCES + agent] || slept.x + 1 >= MAX_WAKE_GAP;
    if (GOSSIP != 0) { turn.awake = GOSSIP == MATCHING || partnerOf(agent) != 0; }
    turn.stepSum += bitcast<f32>(slept.y);
    store(SLEEP + agent, select(vec4u(slept.x + 1, bitcast<u32>(turn.stepSum), 0, 0), vec4u(), turn.awake));
  }
  let links = spanOf(OUT_SPANS, agent);
  turn.degree = links.count;
  if (LINK_FAULTS) {
    turn.degree = drawLinks(links, turn.awake, &stream);
  } else if (turn.awake) {
    sent += links.count;
    delivered += links.count;
  }
  if (SLEEPS || LINK_FAULTS) { store(NETWORK_STREAM + agent, stream); }
  return turn;
}
