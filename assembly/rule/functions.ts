// The functions of a rule that are no single instruction. Unlike those of series.ts, they take any number.
import { all, get, put, REAL, totalOf, VECTOR } from '../lanes';
import { exp } from '../series';

const first = memory.data(<i32>VECTOR, 64);
const second = memory.data(<i32>VECTOR, 64);

export function exponential(x: v128): v128 {
  if (!v128.any_true(v128.not(v128.le<Real>(v128.abs<Real>(x), all(60))))) return exp(x);
  // A lane must round alike whatever its neighbours hold.
  put(first, x);
  put(second, exp(x));
  for (let at: usize = 0; at < VECTOR; at += REAL) {
    if (!(abs(load<Real>(first + at)) <= 60)) store<Real>(second + at, <Real>Math.exp(load<Real>(first + at)));
  }
  return get(second);
}

export function logarithm(x: v128): v128 {
  put(first, x);
  for (let at = first; at < first + VECTOR; at += REAL) store<Real>(at, <Real>Math.log(load<Real>(at)));
  return get(first);
}

export function power(base: v128, exponent: v128): v128 {
  put(first, base);
  put(second, exponent);
  for (let at: usize = 0; at < VECTOR; at += REAL) {
    store<Real>(first + at, <Real>Math.pow(load<Real>(first + at), load<Real>(second + at)));
  }
  return get(first);
}

/** Ends a dot product in the wide layout. */
export function sumLanes(x: v128): v128 {
  return all(totalOf(x));
}
