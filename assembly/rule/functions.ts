// The functions of a rule that are no single instruction. Unlike those of series.ts, they take any number.
// Each finds its arguments at an address, one vector after another, and leaves its result in place of the first.
import { all, get, put, REAL, totalAt, VECTOR } from '../lanes';
import { exp } from '../series';

export function exponential(x: usize): void {
  const given = x + VECTOR;
  put(given, get(x));
  put(x, exp(get(x)));
  if (!v128.any_true(v128.not(v128.le<Real>(v128.abs<Real>(get(given)), all(60))))) return;
  // A lane must round alike whatever its neighbours hold.
  for (let at: usize = 0; at < VECTOR; at += REAL) {
    if (!(abs(load<Real>(given + at)) <= 60)) store<Real>(x + at, <Real>Math.exp(load<Real>(given + at)));
  }
}

export function logarithm(x: usize): void {
  for (let at = x; at < x + VECTOR; at += REAL) store<Real>(at, <Real>Math.log(load<Real>(at)));
}

export function power(x: usize): void {
  for (let at = x; at < x + VECTOR; at += REAL)
    store<Real>(at, <Real>Math.pow(load<Real>(at), load<Real>(at + VECTOR)));
}

/** Ends a dot product in the wide layout. */
export function sumLanes(x: usize): void {
  put(x, all(totalAt(x)));
}
