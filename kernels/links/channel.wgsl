// A rule's links, as src/backends/reference/inboxes.ts defines them. Each link has a ring with a value for each delivery
// to come. A receiver touches only the present one and a sender only later ones, so one barrier a delivery is enough.

const NEWEST = 0u;
const RECOVERED = 1u;
const RECEIVED = 2u;
const WEIGHTED = 3u;

struct Channel {
  keeps: u32,
  quads: u32,
  perRound: u32,
  // In `start`.
  faultless: bool,
  ringLength: u32,
  // Fields of the state. `kept` has each link's newest value, or each agent's mailbox.
  ring: u32,
  kept: u32,
  held: u32,
}

// `passed` counts the channel's deliveries in this round.
fn arrivalCell(channel: Channel, passed: u32, later: u32, q: u32, link: u32) -> u32 {
  let slot = (now.index % channel.ringLength * channel.perRound + passed + later) % channel.ringLength;
  return linkCell(channel.ring, slot * channel.quads + q, link);
}

// A value's last place is spare. A 1 there marks a newest value as having been sent.
fn sendOn(channel: Channel, passed: u32, q: u32, link: u32, value: vec4f) {
  let fate = select(fateOf(link), 1, channel.faultless);
  if (fate == NOT_SENT) { return; }
  var sent = value;
  if (channel.keeps == WEIGHTED) {
    if (WEIGHS_ROUNDS && !channel.faultless) { sent *= roundWeightOn(link); } else { sent *= weightOn(link); }
  }
  if (channel.keeps == RECOVERED && LOSES && !channel.faultless) {
    sent += getQuad(linkCell(channel.held, q, link));
    setQuad(linkCell(channel.held, q, link), select(vec4f(), sent, fate == LOST));
  }
  if (fate == LOST) { return; }
  let wait = (fate - 1) * channel.perRound;
  let cell = arrivalCell(channel, passed, wait, q, link);
  if (channel.keeps == NEWEST || channel.keeps == RECOVERED) {
    // It overtakes all that would come later, and with running sums it brings their mass.
    for (var later = wait + 1; later < channel.ringLength - 2; later++) {
      let overtaken = takeQuad(arrivalCell(channel, passed, later, q, link));
      if (channel.keeps == RECOVERED) { sent += overtaken; }
    }
  }
  if (channel.keeps != NEWEST) { sent += getQuad(cell); } else if (q + 1 == channel.quads) { sent.w = 1; }
  setQuad(cell, sent);
}

fn sendToAll(channel: Channel, passed: u32, q: u32, agent: u32, value: vec4f) {
  let links = spanOf(OUT_SPANS, agent);
  for (var j = 0u; j < links.count; j++) { sendOn(channel, passed, q, outLink(links, j), value); }
}

// Every agent calls it after each barrier that follows the channel's sends, awake or not.
fn deliver(channel: Channel, passed: u32, agent: u32) {
  let links = spanOf(IN_SPANS, agent);
  for (var j = 0u; j < links.count; j++) {
    let link = inLink(links, j);
    if (channel.keeps == NEWEST && getQuad(arrivalCell(channel, passed, 0, channel.quads - 1, link)).w == 0) { continue; }
    for (var q = 0u; q < channel.quads; q++) {
      let value = takeQuad(arrivalCell(channel, passed, 0, q, link));
      if (channel.keeps == NEWEST) {
        setQuad(linkCell(channel.kept, q, link), value);
      } else {
        addQuad(agentCell(channel.kept, q, agent), value);
      }
    }
  }
}

fn newestOn(channel: Channel, q: u32, link: u32) -> vec4f {
  return getQuad(linkCell(channel.kept, q, link));
}

fn hasHeard(channel: Channel, link: u32) -> bool {
  return newestOn(channel, channel.quads - 1, link).w != 0;
}
