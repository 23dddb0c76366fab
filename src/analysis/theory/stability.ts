import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { stepAt } from '../../model/algorithms/step.js';
import { hasGrowingGradient, isRegular } from '../../model/problem/problem.js';
import { curvatureAtOptimum } from '../../model/problem/smooth.js';
import type { Simulation } from '../../model/simulation.js';
import { wakeGaps } from './waking.js';

/**
 * Where gradients are bounded, unstable steps only rattle the iterate, and the paper's own are unstable for up to about
 * 2,000 rounds. So they are let pass for half the run, within these limits.
 */
const GRACE_ROUNDS = { least: 3000, most: 10_000 };

/** The part of a tracked gradient that is in flight moves nobody, so on a slow network it bears longer steps. */
const TRACKING_LEEWAY = 10;

/** How many rounds' worth of α one step takes. */
function roundsPerStep({ algorithm, network, graph }: Simulation): number {
  if (isCentralized(algorithm)) return algorithm.period;
  if (descriptorOf(algorithm).tracksGradient || ('sleep' in algorithm && algorithm.sleep === 'skip')) return 1;
  return wakeGaps(network, graph.agents).reduce((sum, { mean }) => sum + mean, 0) / graph.agents;
}

/**
 * The agents' mean takes gradient steps of α/n on F, which overshoot z* by more each time while αλ/n > 2. Returns λ, the
 * largest eigenvalue of ∇²F(z*), if they do, and otherwise null.
 */
export async function unstableCurvatureOf(simulation: Simulation): Promise<number | null> {
  const { algorithm, problem, graph, seed, firstIteration, windowEnds } = simulation;
  if (problem.kind === 'average' || !('step' in algorithm) || !isRegular(problem)) return null;
  const { keepsMeanBy, tracksGradient } = descriptorOf(algorithm);
  // Nothing is known of what another algorithm, such as a user's, does with its step.
  if (!keepsMeanBy && !tracksGradient) return null;
  // Where the gradient grows with the error, every unstable step multiplies it.
  const grace = hasGrowingGradient(problem)
    ? 0
    : Math.min(Math.max(windowEnds.at(-1)! / 2, GRACE_ROUNDS.least), GRACE_ROUNDS.most);
  const step = stepAt(algorithm.step, Math.max(firstIteration, 1) + grace) * roundsPerStep(simulation);
  const borne = ((tracksGradient ? TRACKING_LEEWAY : 1) * 2 * graph.agents) / step;
  const curvature = await curvatureAtOptimum(problem, graph.agents, seed);
  return curvature.bound() > borne && curvature.largestEigenvalue() > borne ? curvature.largestEigenvalue() : null;
}
