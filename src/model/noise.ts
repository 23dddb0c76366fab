import { unknownKind } from '../support/exhaustive.js';
import { type Algorithm, isCentralized } from './algorithms/catalog.js';

export type Noise =
  | { kind: 'none' }
  | { kind: 'uniform'; width: number }
  | { kind: 'gaussian'; sd: number }
  | { kind: 'minibatch'; size: number }
  /** One row, less the gradient that is remembered for it, plus the mean of all those remembered. */
  | { kind: 'saga' };

/** How many rows one agent's sample picks; 0 if it takes them all. */
export function picksOf(noise: Noise): number {
  return noise.kind === 'minibatch' ? noise.size : Number(noise.kind === 'saga');
}

/** What the agents' noise streams give. Perturbations are drawn from them too, as noise on ±1. */
export function drawnNoise({ algorithm, noise }: { algorithm: Algorithm; noise: Noise }): Noise {
  return 'perturbation' in algorithm ? { kind: 'uniform', width: 2 } : noise;
}

/** The width or the deviation of noise that is added to a gradient. */
export function additiveSize(noise: Noise): number {
  switch (noise.kind) {
    case 'uniform':
      return noise.width;
    case 'gaussian':
      return noise.sd;
    case 'none':
    case 'minibatch':
    case 'saga':
      return 0;
    default:
      return unknownKind(noise);
  }
}

/** How many words of its stream one agent's sample takes. */
export function wordsPerSample(noise: Noise, dimension: number): number {
  const pairs = Math.ceil(dimension / 2);
  return noise.kind === 'uniform' ? pairs : noise.kind === 'gaussian' ? 2 * pairs : picksOf(noise);
}

/** How many times one agent's additive noise an algorithm meets. */
export function noiseScale({ algorithm, graph }: { algorithm: Algorithm; graph: { agents: number } }): number {
  if (!isCentralized(algorithm)) return 1;
  return algorithm.noise === 'pooled' ? Math.sqrt(graph.agents) : graph.agents;
}
