// Gradients from rows that are each trial's own: minibatches, SAGA, and all the rows in the wide layout.
import { addTo, all, entry, get, LANES, mul, put, REAL, VECTOR, zero } from '../lanes';
import { clear, estimates, FIRST, gradients, reserve, stride } from '../memory';
import { noiseStreams } from '../noise';
import { drawWords, STREAM } from '../random';
import { agents, dataHolders, lossWeight, noise, rowCount, SAGA, sampleWords, sparse, wide, width } from '../settings';
import { addQueue, QUEUE, queuedPoints, queuedRows, scoreQueue, values } from './queue';
import { firstRows, remembered, rowsOf } from './rows';
import { takeSlopes, takeValues } from './slope';

/** What becomes of a row's slope. */
const PLAIN = 0;
const LESS_REMEMBERED = 1;
const REMEMBERED_ANEW = 2;
/** Its value is wanted instead. */
const VALUE = 3;

/** Queued rows should still be in a near cache when they are added to the gradient. */
const QUEUE_BYTES: usize = 65536;
const WORDS: usize = 32;
const words = memory.data(<i32>(WORDS * VECTOR), 64);
const factors = memory.data(<i32>(QUEUE * REAL), 64);

/** For SAGA, each row's last slope in each trial. */
let lastSlopes: usize = 0;
let trials: usize = 0;
let capacity: usize = 0;
/** Input: a bit for each lane whose trial nobody asked for. Rows are taken one lane at a time, so those are passed over. */
// eslint-disable-next-line prefer-const -- the host assigns it
export let idleLanes: u32 = 0;

export function layOutPicks(): void {
  trials = wide ? 1 : LANES;
  capacity = sparse ? QUEUE : min(max(QUEUE_BYTES / (width * VECTOR), 4), QUEUE) & ~3;
  lastSlopes = reserve(noise == SAGA ? rowCount : 0, trials * REAL);
}

function sumValues(length: usize): void {
  takeValues(values, values + length * REAL);
  for (let place: usize = 0; place < length; place++) {
    const sum = entry(queuedPoints, place) - FIRST + (gradients - estimates);
    addTo(sum, all(lossWeight * load<Real>(values + place * REAL)));
  }
}

function flush(length: usize, treatment: i32): void {
  const bytes = length * REAL;
  scoreQueue(length);
  if (treatment == VALUE) return sumValues(length);
  takeSlopes(values, values + bytes);
  for (let place: usize = 0; treatment != PLAIN && place < length; place++) {
    const last = lastSlopes + entry(queuedRows, place) * trials * REAL + (entry(queuedPoints, place) % VECTOR);
    const slope = load<Real>(values + place * REAL);
    store<Real>(values + place * REAL, slope - load<Real>(last));
    if (treatment == REMEMBERED_ANEW) store<Real>(last, slope);
  }
  if (treatment == REMEMBERED_ANEW) addQueue(length, remembered - estimates);
  for (let at: usize = 0; at < bytes; at += VECTOR) put(values + at, mul(get(values + at), get(factors + at)));
  addQueue(length, gradients - estimates);
}

/** Returns the queue's new length. */
@inline
function enqueue(length: usize, row: usize, point: usize, factor: Real, treatment: i32): usize {
  store<u32>(queuedRows + length * 4, row);
  store<u32>(queuedPoints + length * 4, point);
  store<Real>(factors + length * REAL, factor);
  if (length + 1 < capacity) return length + 1;
  flush(capacity, treatment);
  return 0;
}

function visitAll(needed: usize, treatment: i32): void {
  let length: usize = 0;
  for (let holder: usize = 0; holder < dataHolders; holder++) {
    const agent = holder % agents;
    for (let lane: usize = 0; lane < trials * REAL; lane += REAL) {
      if (!load<u32>(needed + agent * VECTOR + lane)) continue;
      const point = estimates + agent * stride + FIRST + lane;
      for (let row = entry(firstRows, holder); row < entry(firstRows, holder + 1); row++)
        length = enqueue(length, row, point, <Real>lossWeight, treatment);
    }
  }
  flush(length, treatment);
}

export function addRowsInTurn(needed: usize): void {
  visitAll(needed, PLAIN);
}

export function sumRowsInTurn(needed: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) put(gradients + agent * stride, zero());
  visitAll(needed, VALUE);
}

export function startSaga(everyone: usize): void {
  clear(lastSlopes, rowCount * trials * REAL);
  clear(remembered, agents * stride);
  visitAll(everyone, REMEMBERED_ANEW);
}

/** Rows are drawn with replacement. The one centralized iterate takes a sample from every holder. */
export function addPickedRows(needed: usize, remembers: bool): void {
  const treatment = noise != SAGA ? PLAIN : remembers ? REMEMBERED_ANEW : LESS_REMEMBERED;
  const weight = lossWeight / <f64>sampleWords;
  let length: usize = 0;
  for (let holder: usize = 0; holder < dataHolders; holder++) {
    const agent = agents > 1 ? holder : 0;
    const first = entry(firstRows, holder);
    const rows = rowsOf(holder);
    const factor = <Real>(weight * <f64>rows);
    for (let left = <usize>sampleWords; left > 0; left -= min(left, WORDS)) {
      const end = words + min(left, WORDS) * VECTOR;
      drawWords(noiseStreams + agent * STREAM, words, end);
      for (let lane: usize = 0; lane < trials && rows > 0; lane++) {
        if (!load<u32>(needed + agent * VECTOR + lane * REAL) || (idleLanes >> u32(lane)) & 1) continue;
        const point = estimates + agent * stride + FIRST + lane * REAL;
        for (let word = words + lane * REAL; word < end; word += VECTOR)
          length = enqueue(length, first + <usize>((<u64>load<u32>(word) * rows) >> 32), point, factor, treatment);
      }
    }
  }
  flush(length, treatment);
}
