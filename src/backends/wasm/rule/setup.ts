import { type Graph, inLinksOf } from '../../../model/graph/graph.js';
import { ownWeights } from '../../../model/graph/weights.js';
import { hasLinkFaults } from '../../../model/network/network.js';
import { roundWeightsOf, type Simulation, weightsOf } from '../../../model/simulation.js';
import { type Program, usesGiven, usesRoundWeights } from '../../../rules/program.js';
import type { GeneratedModule } from '../generated/module.js';
import type { Lanes } from '../lanes.js';
import { generateRounds } from './generate.js';
import { RuleLayout } from './layout.js';

const MOST_UNROLLED_LINKS = 4;

function fewInLinks(graph: Graph): number | null {
  const degree = graph.targets.length / graph.agents;
  if (degree > MOST_UNROLLED_LINKS) return null;
  return inLinksOf(graph).inStart.every((start, agent) => start === agent * degree) ? degree : null;
}

/** Reserves a rule's memory and generates its code. Returns the function that fills the memory in. */
export function layOutRule(
  module: GeneratedModule,
  simulation: Simulation,
  program: Program,
  lanes: Lanes,
): () => void {
  const { graph, problem } = simulation;
  const { kernel } = module;
  const layout = new RuleLayout(module, program, lanes, fewInLinks(graph));
  generateRounds(layout, hasLinkFaults(simulation));
  return () => {
    const { inStart, inLinks } = inLinksOf(graph);
    const byReceiver = (table: Float64Array): Float32Array | Float64Array => {
      const sorted = new kernel.Reals(table.length);
      for (let first = 0; first < table.length; first += inLinks.length)
        for (let at = 0; at < inLinks.length; at++) sorted[first + at] = table[first + inLinks[at]];
      return sorted;
    };
    const weights = weightsOf(simulation);
    const facts = Array.from(ownWeights(graph, weights), (own, id) => [id, inStart[id + 1] - inStart[id], own]);
    kernel.upload('agentFacts', new kernel.Reals(facts.flat()));
    kernel.upload('weights', byReceiver(weights));
    if (usesRoundWeights(program)) kernel.upload('weightTable', byReceiver(roundWeightsOf(simulation).table));
    if (usesGiven(program, 'penalized'))
      lanes.write(layout.homeOf(layout.penalized).base, new Float64Array(problem.dimension - 1).fill(1));
  };
}
