// R-FAST (Zhu et al., 2023): v_i = z_i − α·s_i is averaged with the in-neighbours',
// and s_i tracks ∇F by robust push-sum.

fn start(agent: u32) {
  startNetwork(agent);
  startNewest(agent);
  startNoise(agent);
  takeGradient(agent);
  for (var q = 0u; q < QUADS; q++) {
    setQuad(agentCell(TRACKER, q, agent), gradient[q]);
    setQuad(agentCell(LAST_GRADIENT, q, agent), gradient[q]);
  }
}

fn advance(agent: u32) {
  let turn = drawTurn(agent);
  receiveNewest(agent);
  if (!turn.awake) {
    for (var q = 0u; q < QUADS; q++) { receiveMass(q, agent, turn); }
    skipNoise(agent);
    return;
  }
  let links = spanOf(IN_SPANS, agent);
  for (var q = 0u; q < QUADS; q++) {
    var sum = estimate(q, agent) - now.step * getQuad(agentCell(TRACKER, q, agent));
    sendNewest(q, agent, sum);
    for (var j = 0u; j < links.count; j++) { sum += newestOn(q, inLink(links, j)); }
    setEstimate(q, agent, sum / f32(links.count + 1));
  }
  takeGradient(agent);
  for (var q = 0u; q < QUADS; q++) {
    // The gradients are large beside their difference and the tracker, so they must cancel first.
    let change = opaque(gradient[q] - getQuad(agentCell(LAST_GRADIENT, q, agent)));
    setQuad(agentCell(LAST_GRADIENT, q, agent), gradient[q]);
    let cell = agentCell(TRACKER, q, agent);
    setQuad(cell, splitMass(q, agent, turn, getQuad(cell) + receiveMass(q, agent, turn) + change));
  }
}
