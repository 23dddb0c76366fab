// The data where it is not screened, as src/backends/wasm/row-table.ts writes it. A row has the intercept's 1 in it.
// A dense row is multiplied by its label if it has one. In the wide layout it is its components, padded with zeros to
// whole vectors. In the other, each holder's dense rows lie in panels, column by column. sparse.ts has the sparse rows.
import { flagFrom, No, Yes } from '../constants';
import { add, all, entry, get, mulAdd, pinned, put, REAL, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, reserve, stride } from '../memory';
import {
  agents,
  dataHolders,
  lossWeight,
  noise,
  ridge,
  rowCount,
  ruleAddsRidge,
  SAGA,
  screened,
  width,
} from '../settings';

export const PANEL_ROWS: usize = 8;

/** Inputs: each holder's first row; each row's address; each dense row's argument of the loss at z*; ridge·z*, as an agent's vector. */
export let firstRows: usize = 0;
export let rowAddresses: usize = 0;
export let rowArguments: usize = 0;
export let ridgePull: usize = 0;
/** For SAGA, each agent's sum of its rows times their remembered slopes. */
export let remembered: usize = 0;

export function layOutRows(): void {
  firstRows = reserve(dataHolders + 1, 4);
  rowAddresses = reserve(screened ? 0 : rowCount + 1, 4);
  rowArguments = reserve(screened ? 0 : rowCount + PANEL_ROWS, REAL);
  ridgePull = reserve(width, VECTOR);
  remembered = reserve(noise == SAGA ? agents : 0, stride);
}


@inline
export function rowsOf(holder: usize): usize {
  return entry(firstRows, holder + 1) - entry(firstRows, holder);
}

function addRidgeWith<Noise, Memory>(needed: usize): void {
  const diagonal = pinned(all(ridge));
  const weight = pinned(all(lossWeight));
  const bytes = width * VECTOR;
  const pull = ridgePull;
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const z = estimates + agent * stride + FIRST;
    const gradient = gradients + agent * stride + FIRST;
    const sums = remembered + agent * stride + FIRST;
    let c: usize = 0;
    do {
      let sum = mulAdd(get(pull + c), diagonal, get(z + c));
      if (flagFrom<Noise>()) sum = add(sum, get(gradient + c));
      if (flagFrom<Memory>()) sum = mulAdd(sum, weight, get(sums + c));
      put(gradient + c, sum);
    } while ((c += VECTOR) < bytes);
  }
}

/** Starts each gradient with the regularizer's, and the noise that is already there or what SAGA remembers. */
export function addRidge(needed: usize, hasNoise: bool, hasMemory: bool): void {
  if (ruleAddsRidge) return;
  if (hasNoise) addRidgeWith<Yes, No>(needed);
  else if (hasMemory) addRidgeWith<No, Yes>(needed);
  else addRidgeWith<No, No>(needed);
}
