// What a method may not bear in a case's network.
import { imbalanceOf } from '../input/graph/mixing.js';
import { descriptorOf } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import { isUndirected } from '../model/graph/connectivity.js';
import { weightsIn } from '../model/graph/weights.js';
import { NetworkDraws } from '../model/network/draws.js';
import { graphChanges } from '../model/network/network.js';
import { roundWeightsOf, type Simulation } from '../model/simulation.js';
import { usesRoundWeights } from '../rules/program.js';
import { listed } from '../support/wording.js';
import type { PlannedCase } from './plan-types.js';

function labelsWhere({ jobs }: PlannedCase, holds: (simulation: Simulation) => unknown): string | null {
  const labels = jobs.filter(({ simulation }) => holds(simulation)).map(({ label }) => label);
  return labels.length > 0 ? listed(labels) : null;
}

function dividesByWeight(simulation: Simulation): boolean {
  const { pushSum = false, hasRule } = descriptorOf(simulation.algorithm);
  return pushSum || (!hasRule && ruleOf(simulation.algorithm) !== null && programOf(simulation).calls.includes('push'));
}

export function unboundedWarning(planned: PlannedCase): string | null {
  const { network, graph } = planned.jobs[0].simulation;
  const unbounded = [
    network.maxWakeGap === Infinity && !network.gossip && { fault: 'sleep', key: 'network.maxWakeGap' },
    network.maxLosses === Infinity && { fault: 'loss', key: 'network.maxLosses' },
  ].filter((entry) => entry !== false);
  const labels = unbounded.length > 0 && graph.agents > 1 && labelsWhere(planned, dividesByWeight);
  if (!labels) return null;
  return (
    `Nothing bounds a run of ${unbounded.map(({ fault }) => fault).join(' or ')}. In push-sum, as in ${labels}, a weight shrinks ` +
    'geometrically while no mail comes, so errors can spike by many orders of magnitude, above all on sparse ' +
    `graphs. Set ${unbounded.map(({ key }) => key).join(' and ')} to prevent that.`
  );
}

/** Where links are drawn, so many rounds of the first trial are looked at. */
const DRAWN_ROUNDS = 20;

function hasUnbalancedRound(simulation: Simulation): boolean {
  const { algorithm, graph, network, seed } = simulation;
  const { needsWeights } = descriptorOf(algorithm);
  if (!needsWeights || !graphChanges(simulation) || !usesRoundWeights(programOf(simulation))) return false;
  if (network.presence !== null && !network.symmetric) return graph.agents > 1;
  const [draws, table] = [new NetworkDraws(graph, network, seed, 0), roundWeightsOf(simulation)];
  for (let round = 0; round < Math.max(graph.schedule?.period ?? 0, DRAWN_ROUNDS); round++) {
    draws.advance();
    if (
      imbalanceOf(
        graph,
        weightsIn(graph, table, round, (link) => draws.exists[link] === 1),
        needsWeights,
      )
    )
      return true;
  }
  return false;
}

export function unbalancedWarning(planned: PlannedCase): string | null {
  const labels = labelsWhere(planned, hasUnbalancedRound);
  if (!labels) return null;
  const { graph, network } = planned.jobs[0].simulation;
  const { weights = 'metropolis' } = planned.experiment;
  const settings = [
    network.presence !== null && !network.symmetric && '`network.symmetric: true`',
    weights !== 'metropolis' && weights !== 'lazy-metropolis' && '`weights: metropolis`',
  ].filter((setting) => setting !== false);
  const remedy = isUndirected(graph)
    ? `Set ${settings.join(' and ')}`
    : `Make every round's graph undirected${settings.map((setting) => `, set ${setting}`).join('')}`;
  return (
    `The weights W(k) of this changing graph are not symmetric and doubly stochastic in every round, so ${labels} may ` +
    `settle away from z*. ${remedy}, or take add-opt or sgp, which run on any graph.`
  );
}
