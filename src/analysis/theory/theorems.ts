import { descriptorOf } from '../../model/algorithms/catalog.js';
import { graphChanges, maxDelayOf, type Network, pairsAgents } from '../../model/network/network.js';
import { hasGrowingGradient, isRegular, strongConvexityOf } from '../../model/problem/problem.js';
import { curvatureAtOptimum } from '../../model/problem/smooth.js';
import type { Simulation } from '../../model/simulation.js';
import { cholesky } from '../../support/matrices.js';
import { totalVariance } from './noise.js';

/** The longest that a message waits to be taken in, and that a link goes without one being so; either may be Infinity. */
export function delayBounds(network: Network): { Ld: number; Ls: number } {
  const Ld = maxDelayOf(network) + network.maxWakeGap - 1;
  return { Ld, Ls: network.maxWakeGap * (network.maxLosses + 1) + Ld };
}

type Assumption = [broken: boolean, sentence: string];

function networkAssumptions({ network, graph }: Simulation): Assumption[] {
  const varies = graphChanges({ network, graph });
  return [
    [
      network.maxWakeGap === Infinity,
      `Sleep is unbounded: ${network.gossip ? '`network.schedule` may pass an agent over for any time' : '`network.maxWakeGap` is not set'}.`,
    ],
    [network.maxLosses === Infinity, 'Losses in a row are unbounded: `network.maxLosses` is not set.'],
    [
      network.presence !== null || pairsAgents(network),
      'Links are present at random, so no number of rounds is sure to connect the graph.',
    ],
    [varies && network.maxLosses > 0, 'The graph varies in time and also loses messages.'],
    [
      graph.schedule !== null && network.maxWakeGap > 1,
      'The graph varies in time and agents sleep, so a sender can miss every round in which a link exists.',
    ],
  ];
}

/** Differences of gradients, and a stated μ that is exact, need this much room. */
const CONVEXITY_SLACK = 1e-4;

async function overstatesConvexity({ problem, graph, seed }: Simulation): Promise<boolean> {
  if (problem.kind !== 'module') return false;
  const hessian = (await curvatureAtOptimum(problem, graph.agents, seed)).matrix();
  return !cholesky(hessian, { shift: () => -problem.strongConvexity * (1 - CONVEXITY_SLACK) });
}

/** The faults that a method meets although its theory has none. */
export function faultsBeyondTheory({ algorithm, network, graph }: Simulation): string[] {
  const faults = [
    network.wake !== null && 'agents sleep',
    network.loss !== null && 'messages are lost',
    maxDelayOf(network) > 1 && 'messages are delayed',
    graphChanges({ network, graph }) && !descriptorOf(algorithm).bearsChange && 'links come and go',
  ];
  return descriptorOf(algorithm).assumesNoFaults ? faults.filter((fault) => fault !== false) : [];
}

/** Those of the paper's theorems for RAPS, perturbed RAPS and RASGP, or a baseline's that the network has no faults. */
export async function brokenAssumptions(simulation: Simulation): Promise<string[]> {
  const { algorithm, network, noise, problem, graph } = simulation;
  const { theorem } = descriptorOf(algorithm);
  if (!theorem) return faultsBeyondTheory(simulation).map((fault) => `Its theory assumes no faults, and ${fault}.`);
  const assumptions = networkAssumptions(simulation);
  if (theorem === 'bound' && 'sleep' in algorithm) {
    const { step, sleep } = algorithm;
    const mu = strongConvexityOf(problem);
    const size = graph.agents / (mu ?? NaN);
    assumptions.push(
      [mu === null, 'F is not known to be strongly convex.'],
      [mu !== null && !isRegular(problem), 'F has kinks, so its gradient is not Lipschitz.'],
      [
        mu !== null && (step.decay !== 1 || Math.abs(step.size / size - 1) > 1e-9),
        `The step is not n/(μk), which is ${size}/k here.`,
      ],
      [sleep !== 'catch-up' && network.maxWakeGap > 1, `The sleep policy is \`${sleep}\`, not \`catch-up\`.`],
      [noise.kind === 'gaussian' && noise.sd > 0, 'Gaussian noise is unbounded.'],
      [
        noise.kind === 'minibatch' && hasGrowingGradient(problem),
        `Minibatch noise on ${problem.kind === 'loss' ? 'this loss' : 'least squares'} grows with ‖z‖, so it is unbounded.`,
      ],
      [await overstatesConvexity(simulation), "The objective's curvature at z* is less than its `strongConvexity`."],
    );
  }
  return assumptions.filter(([broken]) => broken).map(([, sentence]) => sentence);
}

/** Lu·σ²/μ², which bounds RASGP's k·E in the limit if no assumption is broken; null without noise. */
export function boundOf(simulation: Simulation): number | null {
  if (descriptorOf(simulation.algorithm).theorem !== 'bound') return null;
  const mu = strongConvexityOf(simulation.problem) ?? NaN;
  return (simulation.network.maxWakeGap * totalVariance(simulation)) / (mu * mu) || null;
}

/**
 * log₁₀(1 − λ) for RAPS's λ = (1 − nα⁶)^(1/(2n·Ls)), α = n^(−n·Ls), on a fixed graph with no assumption broken.
 * nα⁶ is at most 2⁻²³, so 1 − λ is nα⁶/(2n·Ls) to seven digits.
 */
export function theoremLog10Gap({ algorithm, graph, network }: Simulation): number | null {
  const { agents, schedule } = graph;
  if (descriptorOf(algorithm).theorem !== 'rate' || agents < 2 || schedule) return null;
  const { Ls } = delayBounds(network);
  return (1 - 6 * agents * Ls) * Math.log10(agents) - Math.log10(2 * agents * Ls);
}
