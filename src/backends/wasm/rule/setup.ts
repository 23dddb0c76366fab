import { descriptorOf } from '../../../model/algorithms/catalog.js';
import { originOf } from '../../../model/algorithms/rule.js';
import { type Graph, inLinksOf } from '../../../model/graph/graph.js';
import { ownWeights } from '../../../model/graph/weights.js';
import { hasLinkFaults } from '../../../model/network/network.js';
import { type Simulation, weightsOf } from '../../../model/simulation.js';
import type { Program } from '../../../rules/program.js';
import type { Kernel } from '../kernel.js';
import type { Lanes } from '../lanes.js';
import { generateModule } from './generate.js';
import { RuleLayout } from './layout.js';

export interface GeneratedRule {
  bytes: Uint8Array<ArrayBuffer>;
  /** Fills the rule's memory in, and puts its rounds in the kernel. */
  install(module?: WebAssembly.Module): void;
}

const MOST_UNROLLED_LINKS = 4;

function fewInLinks(graph: Graph): number | null {
  const degree = graph.targets.length / graph.agents;
  if (degree > MOST_UNROLLED_LINKS) return null;
  return inLinksOf(graph).inStart.every((start, agent) => start === agent * degree) ? degree : null;
}

/** Reserves a rule's memory, and generates its code. */
export function layOutRule(kernel: Kernel, simulation: Simulation, program: Program, lanes: Lanes): GeneratedRule {
  const { algorithm, graph, problem } = simulation;
  const layout = new RuleLayout(
    kernel,
    program,
    lanes,
    descriptorOf(algorithm).shiftInvariant === true,
    fewInLinks(graph),
  );
  const bytes = generateModule(layout, hasLinkFaults(simulation));
  const install = (module = new WebAssembly.Module(bytes)): void => {
    const { inStart, inLinks } = inLinksOf(graph);
    const weights = weightsOf(simulation);
    const facts = Array.from(ownWeights(graph, weights), (own, id) => [id, inStart[id + 1] - inStart[id], own]);
    kernel.upload('agentFacts', new kernel.Reals(facts.flat()));
    kernel.upload('weights', new kernel.Reals(Array.from(inLinks, (link) => weights[link])));
    for (const { value, address } of layout.constants) new kernel.Reals(kernel.buffer, address, 1)[0] = value;
    const origin = originOf(simulation);
    lanes.write(
      layout.homeOf(layout.optimum).base,
      problem.optimum.map((value, c) => value - origin[c]),
    );
    kernel.runRoundsWith(module);
  };
  return { bytes, install };
}
