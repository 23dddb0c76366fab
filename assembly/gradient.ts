// All that an algorithm knows of the objective and the noise.
import { VECTOR } from './lanes';
import { clear, gradients, reserve, stride } from './memory';
import { drawNoise, layOutNoise } from './noise';
import { addGeneralGradients } from './objectives/general';
import { addEveryRow, addMinibatchGradients, layOutMinibatch } from './objectives/minibatch';
import { layOutPieces, preparePieces, screen } from './objectives/screening';
import { addSmallGradients } from './objectives/small';
import { layOutData } from './objectives/tables';
import { agents, AVERAGE, dimension, MINIBATCH, noise, objective, screened } from './settings';

/** A full mask for each agent. */
export let everyone: usize = 0;

export function layOutGradient(): void {
  everyone = reserve(agents, VECTOR);
  layOutNoise();
  layOutPieces();
  layOutMinibatch();
  layOutData();
}

export function prepareGradient(): void {
  memory.fill(everyone, 0xff, agents * VECTOR);
  if (objective != AVERAGE && noise != MINIBATCH) preparePieces();
}

/** Fills `gradients` at `estimates`, with fresh noise. Only the lanes in each agent's mask at `needed` can be trusted. */
export function sampleGradients(needed: usize): void {
  drawNoise();
  if (objective == AVERAGE) return;
  if (noise == MINIBATCH) addMinibatchGradients();
  else addScreenedGradients(needed);
}

/** The same without noise. */
export function exactGradient(needed: usize): void {
  clear(gradients, agents * stride);
  if (noise == MINIBATCH) addEveryRow();
  else addScreenedGradients(needed);
}

function addScreenedGradients(needed: usize): void {
  const visitsEnd = screen(needed);
  if (screened && dimension >= 2 && dimension <= 4) addSmallGradients(visitsEnd);
  else addGeneralGradients(visitsEnd);
}
