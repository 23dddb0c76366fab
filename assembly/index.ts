// The host sets the settings, calls `layOut`, grows the memory, fills the inputs and calls `prepare`.
// Then, for each group of trials, it calls `start` once and `run` for each stretch of rounds.
import { centralizedRound } from './algorithms/centralized';
import { dsgdRound, layOutDsgd, startDsgd } from './algorithms/dsgd';
import { layOutPushSum, startPushSum } from './algorithms/push-sum';
import { layOutRFast, rFastRound, startRFast } from './algorithms/r-fast';
import { perturbedRapsRound, rapsRound } from './algorithms/raps';
import { rasgpRound } from './algorithms/rasgp';
import { everyone, layOutGradient, prepareGradient, sampleGradients } from './gradient';
import { layOutGraph, prepareGraph } from './graph';
import { hasFaultyLinks, layOutMass, prepareMass, startMass } from './links/mass';
import { layOutNewest, startNewest } from './links/newest';
import { layOutAgents, reserved, startAgents } from './memory';
import { clearMetricSums, layOutMetrics, measure, startMetrics } from './metrics';
import { advanceNetwork, layOutNetwork, prepareNetwork, startNetwork } from './network';
import { startNoise } from './noise';
import { prepareSeries } from './series';
import { algorithm, CENTRALIZED, DSGD, GRADIENT_PUSH, maxDelay, PERTURBED_RAPS, R_FAST, RAPS, RASGP } from './settings';
import { layOutSteps, startSteps } from './steps';

export * from './settings';
export * from './objectives/tables';
export { inLinks, inStart, outStart, schedule, sources, targets } from './graph';
export { LANES } from './lanes';
export { estimates, FIRST, gradients, starts, stride } from './memory';
export { METRIC_SUMS, metricSums } from './metrics';
export { delayCuts, lossChances, messageCounts, wakeChances } from './network';
// For the benchmarks of the parts, and the test that mass is conserved.
export { masses, waiting } from './algorithms/push-sum';
export { everyone, sampleGradients } from './gradient';
export { held, inboxes, inboxStride, sendShares } from './links/mass';
export { advanceNetwork } from './network';

/** The next round, counted from the start of the run. */
let round: u32 = 0;


@inline
function sendsMass(): bool {
  return algorithm != DSGD && algorithm != CENTRALIZED;
}


@inline
function sendsNewest(): bool {
  return algorithm == DSGD || algorithm == R_FAST;
}

/** Returns the bytes of memory that the settings need. */
export function layOut(): f64 {
  layOutAgents();
  layOutSteps();
  layOutMetrics();
  if (algorithm == DSGD) layOutDsgd();
  else if (algorithm == R_FAST) layOutRFast();
  else layOutPushSum();
  const needsFates = sendsNewest() || hasFaultyLinks();
  const roundsAhead = sendsMass() ? layOutMass(needsFates, algorithm != GRADIENT_PUSH) : 0;
  if (sendsNewest()) layOutNewest();
  layOutNetwork(needsFates, sendsNewest() ? maxDelay : 0, roundsAhead);
  layOutGraph();
  layOutGradient();
  return reserved;
}

export function prepare(): void {
  prepareSeries();
  prepareGraph();
  prepareNetwork();
  prepareGradient();
  if (sendsMass()) prepareMass();
}

export function start(firstTrial: u32): void {
  round = 0;
  startAgents();
  startSteps();
  startMetrics();
  startNoise(firstTrial);
  startNetwork(firstTrial);
  if (algorithm == CENTRALIZED) return;
  // Every algorithm draws a sample at the start, used or not, so that all meet the same noise in the same round.
  sampleGradients(everyone);
  if (sendsMass()) startMass();
  if (sendsNewest()) startNewest();
  if (algorithm == DSGD) startDsgd();
  else if (algorithm == R_FAST) startRFast();
  else startPushSum();
}

export function run(rounds: u32): void {
  clearMetricSums();
  for (const end = round + rounds; round < end; round++) {
    if (algorithm == CENTRALIZED) centralizedRound(round);
    else {
      advanceNetwork(round);
      if (algorithm == DSGD) dsgdRound(round);
      else if (algorithm == R_FAST) rFastRound(round);
      else if (algorithm == RAPS) rapsRound(round);
      else if (algorithm == PERTURBED_RAPS) perturbedRapsRound(round);
      else if (algorithm == RASGP || algorithm == GRADIENT_PUSH) rasgpRound(round);
      else unreachable();
    }
    measure();
  }
}
