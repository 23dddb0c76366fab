import { everyone, sampleGradients } from '../gradient';
import { addTo, all, get, mul, VECTOR } from '../lanes';
import { estimates, FIRST, gradients } from '../memory';
import { firstIteration, period, width } from '../settings';
import { stepAt } from '../steps';

/** Every `period` rounds, z ← z − period·α(k)·(∇F + noise). The host has divided the step by n. */
export function centralizedRound(t: u32): void {
  if ((t + 1) % period != 0) return;
  sampleGradients(everyone, true);
  const step = all(-(<f64>period) * stepAt(firstIteration + t));
  for (let c = FIRST; c < FIRST + width * VECTOR; c += VECTOR) addTo(estimates + c, mul(step, get(gradients + c)));
}
