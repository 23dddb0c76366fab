// The host sets the settings, calls `layOut`, reserves what a rule needs, grows the memory, fills the inputs and calls
// `prepare`. Then, for each group of trials, it calls `start` once and `run` for each stretch of rounds. For a rule it
// calls the generated module's `start` and `run` instead, which call what is exported here.
import { centralizedRound } from './algorithms/centralized';
import { layOutPushSum, startPushSum } from './algorithms/push-sum';
import { perturbedRapsRound, rapsRound } from './algorithms/raps';
import { rasgpRound } from './algorithms/rasgp';
import { countExchanges, startCounts } from './counts';
import { layOutGradient, prepareGradient, skipSample, startGradient } from './gradient';
import { layOutGraph, prepareGraph } from './graph';
import { roundsAhead } from './links/mass';
import { prepareMixing } from './links/mix';
import { layOutShares, startShares } from './links/shares';
import { prepareInLinks } from './links/records';
import { layOutAgents, startAgents } from './memory';
import { clearMetricSums, layOutMetrics, measure, startMetrics } from './metrics';
import { advanceNetwork, awakeIn, layOutNetwork, prepareNetwork, startNetwork } from './network';
import { startNoise } from './noise';
import { layOutRule, startRule } from './rule/round';
import { prepareSeries } from './series';
import { algorithm, CENTRALIZED, countsCosts, PERTURBED_RAPS, RAPS, RASGP, routesMass, RULE } from './settings';
import { layOutSteps, startSteps } from './steps';

export * from './settings';
export * from './objectives/tables';
export { inLinks, inStart, outStart, schedule, sources, targets } from './graph';
export { LANES, VECTOR } from './lanes';
export { estimates, FIRST, gradients, lastLanes, reserve, reserved, starts, stride } from './memory';
export { clearMetricSums, firstTarget, METRIC_SUMS, metricSums, target } from './metrics';
export { delayCuts, lossChances, wakeChances } from './network';
export { gossipCuts } from './gossip';
export { BITS, COUNT_KINDS, countExchanges, counts, DELIVERED, EXCHANGES, ROWS, SENT } from './counts';
export { firstRows, PANEL_ROWS, ridgePull, rowAddresses, rowArguments, rowTargets } from './objectives/rows';
export { idleLanes } from './objectives/picks';
export { ROWS_IN_QUAD } from './objectives/row-lanes';
export { TARGETS } from './objectives/slope';
export { BINARY_ENTRY, ENTRY, ROW_HEADER } from './objectives/sparse';
export * from './fit';
// For generated code.
export { everyone, exactGradient, sumLosses } from './gradient';
export { markLargest } from './rule/largest';
export { skipSample } from './gradient';
export { laneTrials } from './random';
export { addChannel, allAreHeard } from './links/channel';
export {
  IN_LINK,
  inLinkRecords,
  KEPT_FIELD,
  NEWEST,
  OUTBOX_FIELD,
  PULL,
  RECEIVED,
  RECOVERED,
  replyRecords,
  WEIGHTED,
  weights,
} from './links/records';
export { ownRoundWeights, roundWeights, weightTable } from './links/weights';
export { normalDraw, sharedDraw, uniformDraw } from './rule/draws';
export * from './rule/functions';
export { agentFacts, beginRound, charge, deliver, endRound, nowAwake, nowK, nowStep, outDegrees } from './rule/round';
export { freshGradient, latestGradient } from './rule/samples';
// For the benchmarks of the parts, and the test that mass is conserved.
export { masses, waiting } from './algorithms/push-sum';
export { sampleGradients } from './gradient';
export { held, inboxes, inboxStride, sendShares } from './links/shares';
export { advanceNetwork } from './network';

/** The next round, counted from the start of the run. */
let round: u32 = 0;


@inline
function isPushSum(): bool {
  return algorithm != RULE && algorithm != CENTRALIZED;
}

export function layOut(): void {
  layOutAgents();
  layOutSteps();
  layOutMetrics();
  if (algorithm == RULE) layOutRule();
  if (isPushSum()) layOutPushSum();
  if (isPushSum()) layOutShares();
  layOutNetwork(isPushSum() || routesMass ? roundsAhead() : 0);
  layOutGraph();
  layOutGradient();
}

export function prepare(): void {
  prepareSeries();
  prepareGraph();
  prepareNetwork();
  prepareGradient();
  if (algorithm == RULE) prepareInLinks();
  prepareMixing();
}

export function start(): void {
  round = 0;
  startAgents();
  startSteps();
  startMetrics();
  startCounts();
  startNoise();
  startGradient();
  startNetwork();
  if (algorithm == RULE) startRule();
  if (!isPushSum()) return;
  skipSample();
  startShares();
  startPushSum();
}

export function run(rounds: u32): void {
  clearMetricSums();
  for (const end = round + rounds; round < end; round++) {
    if (algorithm == CENTRALIZED) centralizedRound(round);
    else {
      advanceNetwork(round);
      if (countsCosts) countExchanges(awakeIn(round), true);
      if (algorithm == RAPS) rapsRound(round);
      else if (algorithm == PERTURBED_RAPS) perturbedRapsRound(round);
      else if (algorithm == RASGP) rasgpRound(round);
      else unreachable();
    }
    measure();
  }
}
