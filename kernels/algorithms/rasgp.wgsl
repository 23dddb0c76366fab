// Robust Asynchronous Stochastic Gradient-Push: Algorithm 3 of Spiridonoff, Olshevsky and Paschalidis (2020).

// x ← x − β·ĝ(z), where the sleep policy decides β.
fn stepMass(agent: u32, turn: Turn) {
  if (turn.awake || STEPS_ASLEEP) {
    takeGradient(agent, FRESH);
    let beta = select(now.step, turn.stepSum, CATCHES_UP);
    for (var q = 0u; q < QUADS; q++) { addQuad(agentCell(MASS, q, agent), -beta * gradient(q)); }
  } else {
    skipNoise(agent);
  }
}

fn advance(agent: u32) {
  let turn = drawTurn(agent);
  stepMass(agent, turn);
  exchange(agent, turn);
  if (turn.awake) { updateRatio(agent); }
}
