// For the algorithms that are written by hand, each of whose rounds is one pass over the agents.

fn startAgents() {
  for (var agent = lane; agent < AGENTS; agent += LANES) { start(agent); }
}

fn advanceAgents() {
  beginRound();
  for (var agent = lane; agent < AGENTS; agent += LANES) { advance(agent); }
}
