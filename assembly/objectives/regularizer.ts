// The regularizer's gradient. A plain ridge starts each gradient, and any other is added at its end by generated code.
import { flagFrom, No, Yes } from '../constants';
import { add, all, get, LANES, mulAdd, pinned, put, REAL, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import {
  agents,
  dimension,
  lossWeight,
  regularizerMap,
  ridge,
  ruleAddsRidge,
  freesIntercept,
  wide,
  width,
} from '../settings';
import { remembered, ridgePull } from './rows';

/** The lanes of an agent's last vector that the regularizer leaves out. */
const spared = memory.data(<i32>VECTOR, 64);

export function prepareRegularizer(): void {
  if (freesIntercept) memory.fill(spared + (wide ? ((dimension - 1) % LANES) * REAL : 0), 0xff, wide ? REAL : VECTOR);
}

export function addRegularizer(needed: usize): void {
  const bytes = width * VECTOR;
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const z = estimates + agent * stride + FIRST;
    const last = gradients + agent * stride + FIRST + bytes - VECTOR;
    const before = get(last);
    call_indirect<void>(regularizerMap, z, z + bytes);
    put(last, v128.bitselect(before, get(last), get(spared)));
  }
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

/** Starts each gradient with the ridge's, and the noise that is already there or what SAGA remembers. */
export function addRidge(needed: usize, hasNoise: bool, hasMemory: bool): void {
  if (ruleAddsRidge) return;
  if (hasNoise) addRidgeWith<Yes, No>(needed);
  else if (hasMemory) addRidgeWith<No, Yes>(needed);
  else addRidgeWith<No, No>(needed);
}
