// Remembers every row's slope at the start. All lanes must call it together.
fn startMemory() {
  if (CENTRAL) { sumEstimates(); }
  for (var agent = lane; agent < AGENTS; agent += LANES) {
    for (var q = 0u; CENTRAL && q < QUADS; q++) { setEstimate(q, agent, meanOf(q)); }
    beginGradient(agent, EXACT);
    for (var holder = agent; holder < HOLDERS; holder += AGENTS) { addRowsOf(holder, agent, FRESH); }
  }
}
