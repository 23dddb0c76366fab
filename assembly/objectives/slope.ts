import { sub } from '../lanes';
import { LEAST_SQUARES, LOGISTIC, objective, SVM } from '../settings';
import { logisticSlope } from './logistic';
import { svmSlope } from './svm';

/** The derivative of one row's loss by its score aᵀz. */
export function slopeOf(score: v128, target: v128): v128 {
  if (objective == SVM) return svmSlope(score, target);
  if (objective == LOGISTIC) return logisticSlope(score, target);
  if (objective == LEAST_SQUARES) return sub(score, target);
  return unreachable();
}
