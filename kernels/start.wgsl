// Where the agents start, as in src/model/start.ts.

fn startOf(q: u32, agent: u32) -> vec4f {
  let given = quads[STARTS + q * AGENTS + agent];
  if (START_DRAWN) { return given + getQuad(agentCell(DRAWN_START, q, agent)); }
  return given;
}

// The workers of `centralized` share out the agents' draws, so that their mean is the agents'.
fn placeAgent(agent: u32) {
  for (var holder = agent; START_DRAWN && holder < HOLDERS; holder += AGENTS) {
    var stream = openStream(START_PURPOSE, holder);
    for (var q = 0u; q < QUADS; q++) {
      let normals = vec4f(normalPair(&stream), normalPair(&stream));
      addQuad(agentCell(DRAWN_START, q, agent), withExtra(q, START_SCALE * normals, 0));
    }
  }
  for (var q = 0u; q < QUADS; q++) { setEstimate(q, agent, startOf(q, agent)); }
}
