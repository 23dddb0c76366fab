import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { CERTAIN, graphChanges, lossChances, type Network } from '../../model/network/network.js';
import { gradientOf } from '../../model/problem/gradient.js';
import { isRegular } from '../../model/problem/problem.js';
import { curvatureAtOptimum } from '../../model/problem/smooth.js';
import type { Simulation } from '../../model/simulation.js';
import { unknownKind } from '../../support/exhaustive.js';
import { LIMITS } from '../../support/limits.js';
import { addOuter, cholesky, traceOfSolution, zeroTriangle } from '../../support/matrices.js';
import { type Covariance, noiseCovariance } from './noise.js';
import { type Gap, wakeGaps } from './waking.js';

/** In the long run the agents' mean moves by −(α(k)/n)·(pace·∇F + noise) a round. */
interface MeanMotion {
  pace: number;
  noise: Covariance;
}

/** A link that loses every message swallows its share of the mass for good. */
function leaksMass({ loss, maxLosses, burst }: Network): boolean {
  if (!loss || maxLosses < Infinity) return false;
  return loss.some((calm) => lossChances(calm, burst).every((chance) => chance === CERTAIN));
}

/**
 * With equal rates, `skip` steps in 1/E[ν] of the rounds. An agent's count of steps also wanders, with variance
 * Var[ν]/E[ν]³ a round, and since ∇f_i(z*) is not zero that is more noise.
 */
async function skippingMotion(simulation: Simulation, gaps: Gap[]): Promise<MeanMotion | null> {
  const [{ mean, meanSquare }] = gaps;
  if (gaps.some((gap) => gap.mean !== mean)) return null;
  const { dimension, optimum } = simulation.problem;
  const { isotropic, dense } = noiseCovariance(
    simulation,
    gaps.map(() => 1 / mean),
  );
  const covariance = dense ?? zeroTriangle(dimension);
  const addGradient = await gradientOf(simulation);
  for (let agent = 0; agent < gaps.length; agent++) {
    const gradient = new Float64Array(dimension);
    addGradient(agent, optimum, new Uint32Array(0), gradient);
    addOuter(covariance, (meanSquare - mean * mean) / (mean * mean * mean), gradient);
  }
  return { pace: 1 / mean, noise: { isotropic, dense: covariance } };
}

async function meanMotion(simulation: Simulation): Promise<MeanMotion | null> {
  const { algorithm, network, graph } = simulation;
  const gaps = wakeGaps(network, graph.agents);
  const weighted = (q: (gap: Gap) => number): MeanMotion => ({
    pace: 1,
    noise: noiseCovariance(simulation, gaps.map(q)),
  });
  const { keepsMeanBy, mass } = descriptorOf(algorithm);
  switch (keepsMeanBy) {
    case 'mass': {
      if (mass === 'lossy' ? network.maxLosses > 0 : leaksMass(network)) return null;
      const sleep = 'sleep' in algorithm ? algorithm.sleep : 'catch-up';
      if (sleep === 'skip') return skippingMotion(simulation, gaps);
      return weighted(({ mean, meanSquare }) => (sleep === 'catch-up' ? meanSquare / mean : 1));
    }
    case 'weights': {
      // Only when every value used is of the last round does mixing keep the mean.
      const prompt = network.maxWakeGap === 1 && network.maxLosses === 0 && network.delayCuts.length === 0;
      return prompt && !graphChanges(simulation) ? weighted(() => 1) : null;
    }
    case 'being-alone':
      if (!isCentralized(algorithm)) return null;
      return weighted(() => algorithm.period * (algorithm.noise === 'single-agent' ? graph.agents : 1));
    case undefined:
      return null;
    default:
      return unknownKind(keepsMeanBy);
  }
}

/** Whether a plateau might be known, but for the size of the matrices that it needs. */
export function isTooWideForPlateau({ algorithm, problem }: Simulation): boolean {
  const applies =
    'step' in algorithm && algorithm.step.decay === 1 && descriptorOf(algorithm).keepsMeanBy !== undefined;
  return applies && problem.dimension > LIMITS.dimension;
}

/**
 * The limit of k·E, or null where it is not known, is infinite, or is zero for want of noise.
 * With θ = size/n and H = ∇²F(z*), it is θ²·Σ_j v_jᵀΣv_j/(2θλ_j − 1) = (θ/2)·tr((H − I/(2θ))⁻¹Σ). The second form
 * needs no eigenvectors, and its matrix is positive definite exactly when every 2θλ_j > 1.
 */
export async function plateauOf(simulation: Simulation): Promise<number | null> {
  const { algorithm, problem, graph, network, seed } = simulation;
  if (problem.kind === 'average' || !('step' in algorithm) || algorithm.step.decay !== 1) return null;
  // Under gossip, the agents do not wake independently.
  if (
    isTooWideForPlateau(simulation) ||
    !isRegular(problem) ||
    (network.gossip && network.wake && !isCentralized(algorithm))
  )
    return null;
  const motion = await meanMotion(simulation);
  if (!motion) return null;
  const { pace, noise } = motion;
  const theta = algorithm.step.size / graph.agents;
  const hessian = (await curvatureAtOptimum(problem, graph.agents, seed)).matrix();
  const factor = cholesky(hessian, { shift: () => -1 / (2 * theta * pace) });
  const plateau = factor ? (theta / (2 * pace)) * traceOfSolution(factor, noise.isotropic, noise.dense) : 0;
  return plateau > 0 && plateau < Infinity ? plateau : null;
}
