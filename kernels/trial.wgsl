// The entry point: runs some rounds of each trial, and leaves its state for the next dispatch.
// A trial has LANES invocations of one workgroup, and lane l runs agents l, l + LANES, …
// Names in capitals that no file declares come from src/backends/webgpu/layout.ts.

struct Round {
  // α(k), worked out by the host in doubles.
  step: f32,
  // From 0.
  index: u32,
  closesWindow: u32,
  // Whether `centralized` updates.
  updates: u32,
}

struct Dispatch {
  seed: vec2u,
  // 0 starts the trials.
  roundCount: u32,
  // A zero that the compiler cannot see.
  zero: u32,
  rounds: array<Round, MOST_ROUNDS>,
}

// Four storage buffers are all that some OpenGL ES drivers allow.
@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read> words: array<u32>;
@group(0) @binding(2) var<storage, read> quads: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> states: array<vec4u>;
@group(0) @binding(4) var<storage, read_write> readback: array<atomic<u32>>;

// This trial's place among those of the dispatch, and their number.
var<private> trial: u32;
var<private> trialCount: u32;
var<private> lane: u32;
var<private> now: Round;

fn readbackAt(row: u32) -> u32 {
  return row * trialCount + trial;
}

@compute @workgroup_size(LANES * TRIALS_PER_GROUP)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) invocation: u32,
) {
  trial = group.x * TRIALS_PER_GROUP + invocation / LANES;
  trialCount = groups.x * TRIALS_PER_GROUP;
  lane = invocation % LANES;
  fetchState();

  if (dispatch.roundCount == 0) {
    for (var agent = lane; agent < AGENTS; agent += LANES) { placeAgent(agent); }
    startMemory();
    now = dispatch.rounds[0];
    startAgents();
    sumEstimates();
  }

  var roundsRun = 0u;
  var roundsDiverged = 0u;
  var window = 0u;
  for (; roundsRun < dispatch.roundCount; roundsRun++) {
    now = dispatch.rounds[roundsRun];
    let sentBefore = sent;
    advanceAgents();
    spend(MESSAGES_SENT, sent - sentBefore);
    countExchanges();
    sumEstimates();
    measure();
    roundsDiverged += u32(diverged);
    if (dispatch.rounds[roundsRun].closesWindow != 0) {
      closeWindow(window);
      window++;
    }
  }

  writeSpread();
  keepState();
  atomicMax(&readback[readbackAt(ROUNDS_DIVERGED)], roundsDiverged);
  atomicAdd(&readback[readbackAt(SENT)], sent);
  atomicAdd(&readback[readbackAt(DELIVERED)], delivered);
  // Past its cap on turns llvmpipe runs every loop just once, so this one shows whether any before it was cut short.
  for (var turn = dispatch.zero; turn < PROOF_TURNS; turn++) { atomicAdd(&readback[readbackAt(PROOF)], roundsRun + 1); }
}
