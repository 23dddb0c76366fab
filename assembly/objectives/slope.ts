import { add, all, clamp, div, get, pinned, put, sub, VECTOR, zero } from '../lanes';
import { exp } from '../series';
import { LEAST_SQUARES, LOGISTIC, objective, slopeMap, SVM, valueMap, WRITTEN } from '../settings';

/** Room for so many vectors of the loss's arguments. A written loss finds each one's label or target TARGETS further on. */
export const STRETCH: usize = 32;
export const TARGETS: usize = STRETCH * VECTOR;
export const lossArguments = memory.data(<i32>(2 * TARGETS), 64);

/** Replaces each argument of the loss, a margin, a residual or a score, by the loss's slope there. */
export function takeSlopes(first: usize, end: usize): void {
  const one = pinned(all(1));
  const minusOne = pinned(all(-1));
  if (objective == LOGISTIC)
    for (let at = first; at < end; at += VECTOR) put(at, div(minusOne, add(one, exp(get(at)))));
  else if (objective == SVM)
    for (let at = first; at < end; at += VECTOR) put(at, clamp(sub(get(at), one), minusOne, zero()));
  else if (objective == WRITTEN) call_indirect<void>(slopeMap, first, end);
  else if (objective != LEAST_SQUARES) unreachable();
}

/** The same for the loss's value. */
export function takeValues(first: usize, end: usize): void {
  call_indirect<void>(valueMap, first, end);
}
