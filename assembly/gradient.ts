// All that an algorithm knows of the objective and the noise.
import { addCount, ROWS } from './counts';
import { get, VECTOR, zero } from './lanes';
import { clear, clearSpareLanes, estimates, FIRST, gradients, reserve, stride } from './memory';
import { drawNoise, layOutNoise, noiseStreams } from './noise';
import { addEveryRow, sumEveryRow } from './objectives/every-row';
import { addGeneralGradients } from './objectives/general';
import { addPickedRows, addRowsInTurn, layOutPicks, startSaga, sumRowsInTurn } from './objectives/picks';
import { addRegularizer, addRidge, prepareRegularizer } from './objectives/regularizer';
import { addRowsByLanes, layOutRowLanes, sumRowsByLanes } from './objectives/row-lanes';
import { layOutRows, rowsOf } from './objectives/rows';
import { layOutPieces, preparePieces, screen } from './objectives/screening';
import { addSmallGradients } from './objectives/small';
import { layOutData } from './objectives/tables';
import { skipWords, STREAM } from './random';
import {
  agents,
  AVERAGE,
  countsCosts,
  dataHolders,
  dimension,
  GAUSSIAN,
  MINIBATCH,
  noise,
  objective,
  regularizerMap,
  rowCount,
  rowsInLanes,
  SAGA,
  sampleWords,
  screened,
  UNIFORM,
  wide,
} from './settings';

/** A full mask for each agent. */
export let everyone: usize = 0;

export function layOutGradient(): void {
  everyone = reserve(agents, VECTOR);
  layOutNoise();
  layOutPieces();
  layOutRows();
  layOutPicks();
  layOutRowLanes();
  layOutData();
}

export function prepareGradient(): void {
  memory.fill(everyone, 0xff, agents * VECTOR);
  if (screened) preparePieces();
  prepareRegularizer();
}

export function startGradient(): void {
  if (noise != SAGA) return;
  startSaga(everyone);
  addCount(ROWS, i32x4.splat(rowCount));
}

/** Passes over a sample that is not used, so that all algorithms meet the same noise in the same round. */
export function skipSample(): void {
  if (objective == AVERAGE && noise != UNIFORM) return;
  for (let agent: usize = 0; agent < agents; agent++) skipWords(noiseStreams + agent * STREAM, sampleWords);
}

function countRows(needed: usize, picks: usize): void {
  let total = zero();
  for (let holder: usize = 0; holder < dataHolders; holder++) {
    const rows = rowsOf(holder);
    const takes = get(needed + (holder % agents) * VECTOR);
    total = i32x4.add(total, v128.and(takes, i32x4.splat(rows && picks ? picks : rows)));
  }
  addCount(ROWS, total);
}

function addWholeGradients(needed: usize, hasNoise: bool): void {
  if (countsCosts) countRows(needed, 0);
  if (!screened) {
    addRidge(needed, hasNoise, false);
    if (rowsInLanes) addRowsByLanes(needed);
    else if (wide) addRowsInTurn(needed);
    else addEveryRow(needed);
    return;
  }
  if (!hasNoise) clear(gradients, agents * stride);
  screen(needed);
  if (dimension >= 2 && dimension <= 4) addSmallGradients();
  else addGeneralGradients();
}

/**
 * Fills `gradients` at `estimates`, from a fresh sample. Only the lanes in each agent's mask at `needed` can be trusted.
 * `remembers` says that SAGA is to keep what it finds.
 */
export function sampleGradients(needed: usize, remembers: bool): void {
  clearSpareLanes(estimates + FIRST, stride, agents);
  if (noise == MINIBATCH || noise == SAGA) {
    if (countsCosts) countRows(needed, sampleWords);
    addRidge(needed, false, noise == SAGA);
    addPickedRows(needed, remembers);
  } else {
    const hasNoise = noise == UNIFORM || noise == GAUSSIAN;
    // Screening adds to every agent's gradient, so each must start afresh.
    if (hasNoise) drawNoise(screened ? everyone : needed);
    addWholeGradients(needed, hasNoise);
  }
  if (regularizerMap) addRegularizer(needed);
}

/** The same without noise. */
export function exactGradient(needed: usize): void {
  clearSpareLanes(estimates + FIRST, stride, agents);
  addWholeGradients(needed, false);
  if (regularizerMap) addRegularizer(needed);
}

/** Leaves the weighted sum of each agent's losses at `estimates` in the spare first place of its gradient. */
export function sumLosses(needed: usize): void {
  clearSpareLanes(estimates + FIRST, stride, agents);
  if (countsCosts) countRows(needed, 0);
  if (rowsInLanes) sumRowsByLanes(needed);
  else if (wide) sumRowsInTurn(needed);
  else sumEveryRow(needed);
}
