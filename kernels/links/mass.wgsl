// Links that carry mass, in the augmented form: what is held back or in flight, never running sums.
// A message also delivers what older ones have not.

fn sendMass(q: u32, link: u32, share: vec4f) {
  let fate = fateOf(link);
  if (fate == NOT_SENT) { return; }
  var mass = share;
  if (LOSES) {
    mass += getQuad(linkCell(HELD, q, link));
    setQuad(linkCell(HELD, q, link), select(vec4f(), mass, fate == LOST));
  }
  if (fate == LOST) { return; }
  for (var later = fate + 1; later < MAX_DELAY; later++) { mass += takeQuad(ringCell(MASS_RING, later, q, link)); }
  addQuad(ringCell(MASS_RING, fate, q, link), mass);
}

// Sends an equal share on each out-link, and returns the share that is kept.
// That one is the remainder: three times f32(1/3) is not 1, and the excess would build up over the rounds.
fn splitMass(q: u32, agent: u32, turn: Turn, mass: vec4f) -> vec4f {
  let share = opaque(mass * (1 / f32(turn.degree + 1)));
  let links = spanOf(OUT_SPANS, agent);
  for (var j = 0u; j < links.count; j++) { sendMass(q, outLink(links, j), share); }
  return mass - f32(turn.degree) * share;
}

// What has arrived since the agent last woke. Call it in every round: for a sleeper it keeps the mail.
fn receiveMass(q: u32, agent: u32, turn: Turn) -> vec4f {
  var mass = vec4f();
  let links = spanOf(IN_SPANS, agent);
  for (var j = 0u; j < links.count; j++) { mass += takeQuad(ringCell(MASS_RING, 0, q, inLink(links, j))); }
  if (SLEEPS) {
    mass += getQuad(agentCell(MAIL, q, agent));
    setQuad(agentCell(MAIL, q, agent), select(mass, vec4f(), turn.awake));
  }
  return mass;
}
