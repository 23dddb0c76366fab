import { add, all, get, put, VECTOR } from './lanes';
import { clear, reserve } from './memory';
import { agents, CATCH_UP, SKIP, sleepPolicy, stepDecay, stepSize } from './settings';

/** β_i for this round: zero in the lanes that take no step. */
export let betas: usize = 0;
let stepSums: usize = 0;

export function layOutSteps(): void {
  betas = reserve(agents, VECTOR);
  stepSums = reserve(agents, VECTOR);
}

export function startSteps(): void {
  clear(stepSums, agents * VECTOR);
}

/** α(k) = size/k^decay, with α(0) = 0. */
export function stepAt(k: u32): f64 {
  if (stepDecay == 0) return stepSize;
  if (k == 0) return 0;
  return stepDecay == 1 ? stepSize / <f64>k : stepSize * Math.exp(-stepDecay * Math.log(<f64>k));
}

/** Fills `betas` by the sleep policy. */
export function chooseSteps(step: f64, awake: usize): void {
  const alpha = all(step);
  const end = betas + agents * VECTOR;
  if (sleepPolicy == CATCH_UP) {
    for (let beta = betas, stepSum = stepSums; beta < end; beta += VECTOR, stepSum += VECTOR, awake += VECTOR) {
      const sum = add(get(stepSum), alpha);
      const taken = v128.and(sum, get(awake));
      put(beta, taken);
      put(stepSum, v128.xor(sum, taken));
    }
    return;
  }
  for (let beta = betas; beta < end; beta += VECTOR, awake += VECTOR)
    put(beta, sleepPolicy == SKIP ? v128.and(alpha, get(awake)) : alpha);
}
