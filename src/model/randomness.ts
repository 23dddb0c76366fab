import { everyAction } from '../rules/program.js';
import { remembering } from '../support/remembering.js';
import { isCentralized } from './algorithms/catalog.js';
import { programOf, ruleOf } from './algorithms/rule.js';
import { CERTAIN, type Network } from './network/network.js';
import { additiveSize, drawnNoise, picksOf } from './noise.js';
import { needsReference, type Simulation } from './simulation.js';
import { startDeviation } from './start.js';

function drawsFaults({ wake, loss, delayCuts, presence, burst, gossip }: Network): boolean {
  const isOpen = (chance: number): boolean => chance > 0 && chance < CERTAIN;
  if (burst || gossip) return true;
  return [wake, loss, delayCuts, [presence ?? 0]].some((chances) => chances?.some(isOpen));
}

/** Whether all its trials are the same. Nothing is known of a module. */
export const isDeterministic = remembering((simulation: Simulation): boolean => {
  const { algorithm, network } = simulation;
  const noise = drawnNoise(simulation);
  if (needsReference(simulation) || additiveSize(noise) > 0 || picksOf(noise) > 0 || startDeviation(simulation) > 0)
    return false;
  const draws = ruleOf(algorithm) && everyAction(programOf(simulation)).some(({ op }) => op === 'draw');
  return !draws && (isCentralized(algorithm) || !drawsFaults(network));
});
