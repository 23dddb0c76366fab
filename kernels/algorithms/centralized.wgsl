// Centralized SGD. Its "agents" are workers, among which the host has shared out the rows, and z is their mean.
// Each steps from z along AGENTS times its part of the gradient, so that the mean steps along the whole.

fn start(worker: u32) {
  startNoise(worker);
}

fn beginRound() {}

fn advance(worker: u32) {
  if (now.updates == 0) { return; }
  for (var q = 0u; q < QUADS; q++) { setEstimate(q, worker, meanOf(q)); }
  takeGradient(worker, FRESH);
  for (var q = 0u; q < QUADS; q++) {
    setEstimate(q, worker, estimate(q, worker) - now.step * f32(AGENTS) * gradient(q));
  }
}
