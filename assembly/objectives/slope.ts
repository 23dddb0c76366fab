import { add, all, clamp, div, get, pinned, put, sub, VECTOR, zero } from '../lanes';
import { exp } from '../series';
import { LEAST_SQUARES, LOGISTIC, objective, SVM } from '../settings';

/** Replaces each argument of the loss, a margin or a residual, by the loss's slope there. */
export function takeSlopes(first: usize, end: usize): void {
  const one = pinned(all(1));
  const minusOne = pinned(all(-1));
  if (objective == LOGISTIC)
    for (let at = first; at < end; at += VECTOR) put(at, div(minusOne, add(one, exp(get(at)))));
  else if (objective == SVM)
    for (let at = first; at < end; at += VECTOR) put(at, clamp(sub(get(at), one), minusOne, zero()));
  else if (objective != LEAST_SQUARES) unreachable();
}
