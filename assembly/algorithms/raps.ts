import { everyone } from '../gradient';
import { add, all, get, mul, VECTOR, zero } from '../lanes';
import { FIRST, gradients, stride } from '../memory';
import { moveTarget } from '../metrics';
import { awakeIn } from '../network';
import { drawNoise } from '../noise';
import { agents, dimension, firstIteration } from '../settings';
import { stepAt } from '../steps';
import { pushSumRound } from './push-sum';

/** Algorithm 1 of the paper. */
export function rapsRound(t: u32): void {
  pushSumRound(t, 0);
}

/** Algorithm 2. The host sets uniform noise on ±1, the perturbation's size as the step, and the rule `skip`. */
export function perturbedRapsRound(t: u32): void {
  const size = stepAt(firstIteration + t + 1);
  const awake = awakeIn(t);
  drawNoise(everyone);
  for (let c: usize = 0; c < dimension; c++) {
    let total = zero();
    for (let agent: usize = 0; agent < agents; agent++) {
      total = add(total, v128.and(get(gradients + agent * stride + FIRST + c * VECTOR), get(awake + agent * VECTOR)));
    }
    moveTarget(c, mul(total, all(size / <f64>agents)));
  }
  pushSumRound(t, -size);
}
