// Decentralized SGD (Lian et al., 2017): z_i = Σ_j W_ij v_j, then v_i = z_i − β·ĝ(z_i). STEPPED holds v_i.

fn start(agent: u32) {
  startNetwork(agent);
  startNewest(agent);
  startNoise(agent);
  skipNoise(agent);
  for (var q = 0u; q < QUADS; q++) { setQuad(agentCell(STEPPED, q, agent), startOf(q, agent)); }
}

fn advance(agent: u32) {
  let turn = drawTurn(agent);
  receiveNewest(agent);
  if (!turn.awake) {
    skipNoise(agent);
    return;
  }
  let links = spanOf(IN_SPANS, agent);
  for (var q = 0u; q < QUADS; q++) {
    let own = getQuad(agentCell(STEPPED, q, agent));
    var pull = vec4f();
    for (var j = 0u; j < links.count; j++) {
      let link = inLink(links, j);
      pull += bitcast<f32>(words[MIXING_WEIGHTS + link]) * (newestOn(q, link) - own);
    }
    setEstimate(q, agent, own + pull);
  }
  takeGradient(agent);
  for (var q = 0u; q < QUADS; q++) {
    let stepped = estimate(q, agent) - turn.stepSum * gradient[q];
    setQuad(agentCell(STEPPED, q, agent), stepped);
    sendNewest(q, agent, stepped);
  }
}
