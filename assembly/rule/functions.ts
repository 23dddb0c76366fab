// The functions of a rule that are no single instruction. Unlike those of series.ts, they take any number.
// Each finds its arguments at an address, one vector after another, and leaves its result in place of the first.
import { add, all, clamp, div, get, put, REAL, totalAt, VECTOR, zero } from '../lanes';
import { exp, expm1, log, log1p } from '../series';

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
  const given = x + VECTOR;
  put(given, get(x));
  put(x, log(get(x)));
  if (!v128.any_true(v128.ne<Real>(get(given), clamp(get(given), all(1e-30), all(1e30))))) return;
  for (let at: usize = 0; at < VECTOR; at += REAL) {
    const value = load<Real>(given + at);
    if (!(value >= <Real>1e-30 && value <= <Real>1e30)) store<Real>(x + at, <Real>Math.log(value));
  }
}

export function hyperbolicTangent(x: usize): void {
  const held = clamp(get(x), all(-20), all(20));
  const rise = expm1(add(held, held));
  put(x, div(rise, add(rise, all(2))));
}

const saved = memory.data(<i32>VECTOR, 64);

export function softplus(x: usize): void {
  put(saved, get(x));
  put(x, v128.neg<Real>(v128.abs<Real>(get(x))));
  exponential(x);
  put(x, add(v128.pmax<Real>(get(saved), zero()), log1p(get(x))));
}

export function power(x: usize): void {
  for (let at = x; at < x + VECTOR; at += REAL)
    store<Real>(at, <Real>Math.pow(load<Real>(at), load<Real>(at + VECTOR)));
}

/** Ends a dot product in the wide layout. */
export function sumLanes(x: usize): void {
  put(x, all(totalAt(x)));
}
