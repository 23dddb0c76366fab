// A sparse row is its argument of the loss at the origin, its label or 1, and a list of entries. An entry is how far a component
// lies from an agent's first, and its value. Where all values are 1, as with categories, they are left out.
// `Trials` is `v128` where a row serves all the trials of a vector, and `Real` where it serves one.
import { flagFrom } from '../constants';
import { add, entry, mul, REAL, shared, zero } from '../lanes';

const SIGN_FIELD: usize = REAL;
export const ROW_HEADER: usize = 2 * REAL;
export const ENTRY: usize = 2 * REAL;
export const BINARY_ENTRY: usize = 4;


@inline
function entryBytes<Binary>(): usize {
  return flagFrom<Binary>() ? BINARY_ENTRY : ENTRY;
}


@inline
function plus<Trials>(a: Trials, b: Trials): Trials {
  if (isVector<Trials>()) return <Trials>add(<v128>a, <v128>b);
  else return a + b;
}


@inline
function times<Trials>(a: Trials, b: Trials): Trials {
  if (isVector<Trials>()) return <Trials>mul(<v128>a, <v128>b);
  else return a * b;
}


@inline
function nothing<Trials>(): Trials {
  if (isVector<Trials>()) return <Trials>zero();
  else return <Trials>0;
}

/** One stored number, for each of the trials. */
@inline
function numberAt<Trials>(address: usize): Trials {
  if (isVector<Trials>()) return <Trials>shared(address);
  else return load<Trials>(address);
}


@inline
function scaled<Binary, Trials>(at: usize, i: usize, factor: Trials): Trials {
  return flagFrom<Binary>() ? factor : times<Trials>(factor, numberAt<Trials>(at + (i * ENTRY + REAL)));
}


@inline
function componentOf<Binary>(at: usize, i: usize, vector: usize): usize {
  return vector + entry(at + i * entryBytes<Binary>(), 0);
}


@inline
function term<Binary, Trials>(at: usize, i: usize, z: usize): Trials {
  return scaled<Binary, Trials>(at, i, load<Trials>(componentOf<Binary>(at, i, z)));
}


@inline
function twoTerms<Binary, Trials>(at: usize, i: usize, z: usize): Trials {
  return plus<Trials>(term<Binary, Trials>(at, i, z), term<Binary, Trials>(at, i + 1, z));
}

/** The loss's argument, for the row that lies from `row` up to `end`. */
@inline
export function argumentOf<Binary, Trials>(row: usize, end: usize, z: usize): Trials {
  const step = entryBytes<Binary>();
  let at = row + ROW_HEADER;
  let sum = nothing<Trials>();
  for (const last = end - 3 * step; at < last; at += 4 * step)
    sum = plus<Trials>(sum, plus<Trials>(twoTerms<Binary, Trials>(at, 0, z), twoTerms<Binary, Trials>(at, 2, z)));
  if (at < end) sum = plus<Trials>(sum, term<Binary, Trials>(at, 0, z));
  if (at + step < end) sum = plus<Trials>(sum, term<Binary, Trials>(at, 1, z));
  if (at + 2 * step < end) sum = plus<Trials>(sum, term<Binary, Trials>(at, 2, z));
  return plus<Trials>(numberAt<Trials>(row), times<Trials>(numberAt<Trials>(row + SIGN_FIELD), sum));
}


@inline
function withEntry<Binary, Trials>(at: usize, i: usize, factor: Trials, component: usize): Trials {
  return plus<Trials>(scaled<Binary, Trials>(at, i, factor), load<Trials>(component));
}


@inline
function addEntry<Binary, Trials>(at: usize, i: usize, factor: Trials, sum: usize): void {
  const to = componentOf<Binary>(at, i, sum);
  store<Trials>(to, withEntry<Binary, Trials>(at, i, factor, to));
}

/** Adds the row, times each trial's factor, to the vector at `sum`. */
@inline
export function addRowTimes<Binary, Trials>(row: usize, end: usize, factor: Trials, sum: usize): void {
  const step = entryBytes<Binary>();
  const signed = times<Trials>(factor, numberAt<Trials>(row + SIGN_FIELD));
  let at = row + ROW_HEADER;
  for (const last = end - 3 * step; at < last; at += 4 * step) {
    // A row names no component twice, so four can be loaded before any is stored.
    const a = componentOf<Binary>(at, 0, sum);
    const b = componentOf<Binary>(at, 1, sum);
    const c = componentOf<Binary>(at, 2, sum);
    const d = componentOf<Binary>(at, 3, sum);
    const p = withEntry<Binary, Trials>(at, 0, signed, a);
    const q = withEntry<Binary, Trials>(at, 1, signed, b);
    const r = withEntry<Binary, Trials>(at, 2, signed, c);
    const s = withEntry<Binary, Trials>(at, 3, signed, d);
    store<Trials>(a, p);
    store<Trials>(b, q);
    store<Trials>(c, r);
    store<Trials>(d, s);
  }
  if (at < end) addEntry<Binary, Trials>(at, 0, signed, sum);
  if (at + step < end) addEntry<Binary, Trials>(at, 1, signed, sum);
  if (at + 2 * step < end) addEntry<Binary, Trials>(at, 2, signed, sum);
}
