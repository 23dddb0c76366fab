import { everyone, sampleGradients } from '../gradient';
import { awakeIn } from '../network';
import { EVERY_ROUND, firstIteration, sleepPolicy } from '../settings';
import { stepAt } from '../steps';
import { pushSumRound } from './push-sum';

/** Algorithm 3 of the paper. */
export function rasgpRound(t: u32): void {
  sampleGradients(sleepPolicy == EVERY_ROUND ? everyone : awakeIn(t), true);
  pushSumRound(t, stepAt(firstIteration + t));
}
