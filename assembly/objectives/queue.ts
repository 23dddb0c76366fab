// A queue of rows, each for one agent in one trial. Working on many together lets their loads overlap, and their slopes
// share vectors. Dense rows come here only in the wide layout.
import { No, Yes } from '../constants';
import { add, addTo, entry, get, mul, mulAdd, putQuad, QUAD, REAL, shared, totalAt, VECTOR, zero } from '../lanes';
import { binary, objective, sparse, width, WRITTEN } from '../settings';
import { rowAddresses, rowArguments, rowTargets } from './rows';
import { lossArguments, TARGETS } from './slope';
import { addRowTimes, argumentOf } from './sparse';

export const QUEUE: usize = 64;
/** For each place, a row, and the address of the first component of its estimate. */
export const queuedRows = memory.data(<i32>(QUEUE * 4), 64);
export const queuedPoints = memory.data(<i32>(QUEUE * 4), 64);
/** For each place, a Real: the loss's argument, and later what the row is to be multiplied by. */
export const values = lossArguments;
/** For each place, where its row starts and ends. */
const starts = memory.data(<i32>(QUEUE * 4), 64);
const ends = memory.data(<i32>(QUEUE * 4), 64);


@inline
function rowAt(place: usize): usize {
  return entry(starts, place);
}


@inline
function setArgument(place: usize, shift: Real): void {
  store<Real>(values + place * REAL, load<Real>(rowArguments + entry(queuedRows, place) * REAL) + shift);
}

const partialSums = memory.data(<i32>QUAD, 64);
const touched = memory.data(4, 4);

/** Asks for the rows' memory all at once. A loop over one row ends in a mispredicted branch, behind which the next would wait. */
function fetchRows(length: usize): void {
  let any: usize = 0;
  for (let at: usize = 0, addresses = rowAddresses; at < length * 4; at += 4) {
    const bounds = addresses + load<u32>(at, queuedRows) * 4;
    const first = load<u32>(bounds);
    const end = load<u32>(bounds, 4);
    store<u32>(at, first, starts);
    store<u32>(at, end, ends);
    any |= entry(first, 0) | entry((first + end) >> 1, 0) | entry(end - 4, 0);
  }
  store<u32>(touched, any);
}

function scoreSparse<Binary>(length: usize): void {
  for (let at: usize = 0; at < length * 4; at += 4) {
    const argument = argumentOf<Binary, Real>(load<u32>(at, starts), load<u32>(at, ends), load<u32>(at, queuedPoints));
    store<Real>(values + at * (REAL / 4), argument);
  }
}

/** Four places at a time; the last stands in for those past the end. */
function scoreDense(length: usize): void {
  const bytes = width * VECTOR;
  for (let first: usize = 0; first < length; first += 4) {
    const second = min(first + 1, length - 1);
    const third = min(first + 2, length - 1);
    const fourth = min(first + 3, length - 1);
    const p = rowAt(first);
    const q = rowAt(second);
    const r = rowAt(third);
    const s = rowAt(fourth);
    const w = entry(queuedPoints, first);
    const x = entry(queuedPoints, second);
    const y = entry(queuedPoints, third);
    const z = entry(queuedPoints, fourth);
    let a = zero();
    let b = a;
    let c = a;
    let d = a;
    let at: usize = 0;
    if (w == z) {
      do {
        const components = get(z + at);
        a = mulAdd(a, get(p + at), components);
        b = mulAdd(b, get(q + at), components);
        c = mulAdd(c, get(r + at), components);
        d = mulAdd(d, get(s + at), components);
      } while ((at += VECTOR) < bytes);
    } else {
      do {
        a = mulAdd(a, get(p + at), get(w + at));
        b = mulAdd(b, get(q + at), get(x + at));
        c = mulAdd(c, get(r + at), get(y + at));
        d = mulAdd(d, get(s + at), get(z + at));
      } while ((at += VECTOR) < bytes);
    }
    putQuad(partialSums, a, b, c, d);
    setArgument(first, totalAt(partialSums));
    setArgument(second, totalAt(partialSums + VECTOR));
    setArgument(third, totalAt(partialSums + 2 * VECTOR));
    setArgument(fourth, totalAt(partialSums + 3 * VECTOR));
  }
}

/** Fills `values` with the arguments. */
export function scoreQueue(length: usize): void {
  fetchRows(length);
  for (let place: usize = 0; objective == WRITTEN && place < length; place++)
    store<Real>(values + TARGETS + place * REAL, load<Real>(rowTargets + entry(queuedRows, place) * REAL));
  if (!sparse) scoreDense(length);
  else if (binary) scoreSparse<Yes>(length);
  else scoreSparse<No>(length);
}

function addSparse<Binary>(length: usize, offset: usize): void {
  for (let at: usize = 0; at < length * 4; at += 4) {
    const factor = load<Real>(values + at * (REAL / 4));
    addRowTimes<Binary, Real>(load<u32>(at, starts), load<u32>(at, ends), factor, load<u32>(at, queuedPoints) + offset);
  }
}

function addDense(length: usize, offset: usize): void {
  const bytes = width * VECTOR;
  for (let place: usize = 0; place < length; place++) {
    const sum = entry(queuedPoints, place) + offset;
    const p = rowAt(place);
    const a = shared(values + place * REAL);
    let at: usize = 0;
    if (place + 3 >= length || entry(queuedPoints, place + 3) != entry(queuedPoints, place)) {
      do addTo(sum + at, mul(a, get(p + at)));
      while ((at += VECTOR) < bytes);
      continue;
    }
    const q = rowAt(++place);
    const b = shared(values + place * REAL);
    const r = rowAt(++place);
    const c = shared(values + place * REAL);
    const s = rowAt(++place);
    const d = shared(values + place * REAL);
    do addTo(sum + at, add(mulAdd(mul(a, get(p + at)), b, get(q + at)), mulAdd(mul(c, get(r + at)), d, get(s + at))));
    while ((at += VECTOR) < bytes);
  }
}

/** Adds each row times its value to the vector that lies `offset` from its estimate. */
export function addQueue(length: usize, offset: usize): void {
  if (!sparse) addDense(length, offset);
  else if (binary) addSparse<Yes>(length, offset);
  else addSparse<No>(length, offset);
}
