// A sparse row is its argument of the loss at z*, its label or 1, and a list of entries. An entry is how far a component
// lies from an agent's first, and its value. Where all values are 1, as with categories, they are left out.
import { flagFrom } from '../constants';
import { add, addTo, entry, get, mul, REAL, shared, zero } from '../lanes';

export const SIGN_FIELD: usize = REAL;
export const ROW_HEADER: usize = 2 * REAL;
export const ENTRY: usize = 2 * REAL;
export const BINARY_ENTRY: usize = 4;


@inline
function entryBytes<Binary>(): usize {
  return flagFrom<Binary>() ? BINARY_ENTRY : ENTRY;
}


@inline
function scaled<Binary>(at: usize, i: usize, factor: v128): v128 {
  return flagFrom<Binary>() ? factor : mul(factor, shared(at + (i * ENTRY + REAL)));
}


@inline
function scaledOne<Binary>(at: usize, i: usize, factor: Real): Real {
  return flagFrom<Binary>() ? factor : factor * load<Real>(at + (i * ENTRY + REAL));
}


@inline
function componentOf<Binary>(at: usize, i: usize, vector: usize): usize {
  return vector + entry(at + i * entryBytes<Binary>(), 0);
}


@inline
function term<Binary>(at: usize, i: usize, z: usize): v128 {
  return scaled<Binary>(at, i, get(componentOf<Binary>(at, i, z)));
}


@inline
function termOfOne<Binary>(at: usize, i: usize, z: usize): Real {
  return scaledOne<Binary>(at, i, load<Real>(componentOf<Binary>(at, i, z)));
}

/** The loss's argument in each trial, for the row that lies from `row` up to `end`. */
@inline
export function argumentsOf<Binary>(row: usize, end: usize, z: usize): v128 {
  const step = entryBytes<Binary>();
  let at = row + ROW_HEADER;
  let sum = zero();
  for (; at + 3 * step < end; at += 4 * step) {
    const first = add(term<Binary>(at, 0, z), term<Binary>(at, 1, z));
    sum = add(sum, add(first, add(term<Binary>(at, 2, z), term<Binary>(at, 3, z))));
  }
  if (at < end) sum = add(sum, term<Binary>(at, 0, z));
  if (at + step < end) sum = add(sum, term<Binary>(at, 1, z));
  if (at + 2 * step < end) sum = add(sum, term<Binary>(at, 2, z));
  return add(shared(row), mul(shared(row + SIGN_FIELD), sum));
}

/** The same in one trial. */
@inline
export function argumentOf<Binary>(row: usize, end: usize, z: usize): Real {
  const step = entryBytes<Binary>();
  let at = row + ROW_HEADER;
  let sum: Real = 0;
  for (; at + 3 * step < end; at += 4 * step) {
    const first = termOfOne<Binary>(at, 0, z) + termOfOne<Binary>(at, 1, z);
    sum += first + (termOfOne<Binary>(at, 2, z) + termOfOne<Binary>(at, 3, z));
  }
  if (at < end) sum += termOfOne<Binary>(at, 0, z);
  if (at + step < end) sum += termOfOne<Binary>(at, 1, z);
  if (at + 2 * step < end) sum += termOfOne<Binary>(at, 2, z);
  return load<Real>(row) + load<Real>(row + SIGN_FIELD) * sum;
}


@inline
function addEntry<Binary>(at: usize, i: usize, factors: v128, sum: usize): void {
  addTo(componentOf<Binary>(at, i, sum), scaled<Binary>(at, i, factors));
}


@inline
function addEntryOfOne<Binary>(at: usize, i: usize, factor: Real, sum: usize): void {
  const to = componentOf<Binary>(at, i, sum);
  store<Real>(to, load<Real>(to) + scaledOne<Binary>(at, i, factor));
}

/** Adds the row, times a factor for each trial, to the vector at `sum`. */
@inline
export function addRowTimes<Binary>(row: usize, end: usize, factors: v128, sum: usize): void {
  const step = entryBytes<Binary>();
  const signed = mul(factors, shared(row + SIGN_FIELD));
  let at = row + ROW_HEADER;
  for (; at + 3 * step < end; at += 4 * step) {
    addEntry<Binary>(at, 0, signed, sum);
    addEntry<Binary>(at, 1, signed, sum);
    addEntry<Binary>(at, 2, signed, sum);
    addEntry<Binary>(at, 3, signed, sum);
  }
  if (at < end) addEntry<Binary>(at, 0, signed, sum);
  if (at + step < end) addEntry<Binary>(at, 1, signed, sum);
  if (at + 2 * step < end) addEntry<Binary>(at, 2, signed, sum);
}

/** The same in one trial. */
@inline
export function addRowOfOne<Binary>(row: usize, end: usize, factor: Real, sum: usize): void {
  const step = entryBytes<Binary>();
  const signed = factor * load<Real>(row + SIGN_FIELD);
  let at = row + ROW_HEADER;
  for (; at + 3 * step < end; at += 4 * step) {
    addEntryOfOne<Binary>(at, 0, signed, sum);
    addEntryOfOne<Binary>(at, 1, signed, sum);
    addEntryOfOne<Binary>(at, 2, signed, sum);
    addEntryOfOne<Binary>(at, 3, signed, sum);
  }
  if (at < end) addEntryOfOne<Binary>(at, 0, signed, sum);
  if (at + step < end) addEntryOfOne<Binary>(at, 1, signed, sum);
  if (at + 2 * step < end) addEntryOfOne<Binary>(at, 2, signed, sum);
}
