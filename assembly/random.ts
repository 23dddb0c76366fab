// sfc32, seeded as in src/model/random.ts, for every lane's trial at once.
import { get, put, putQuad, VECTOR } from './lanes';
import { seedHigh, seedLow } from './settings';

export const STREAM: usize = 4 * VECTOR;
export const NETWORK_PURPOSE = 0;
export const NOISE_PURPOSE = 1;
export const CENTRAL_NOISE_PURPOSE = 2;
export const OWN_PURPOSE = 1 << 24;
export const FURTHER_SAMPLES_PURPOSE = 2 << 24;
export const COIN_PURPOSE = 3 << 24;
export const SCHEDULE_PURPOSE = 5 << 24;

/** Input: each lane's trial. */
export const laneTrials = memory.data(<i32>VECTOR, 64);

const WARM_UP_WORDS: usize = 20;
const discarded = memory.data(<i32>(WARM_UP_WORDS * VECTOR), 64);

// One turn of the generator, in parts, since a function cannot return its four words of state.
@inline
export function outputOf(a: v128, b: v128, counter: v128): v128 {
  return i32x4.add(i32x4.add(a, counter), b);
}


@inline
export function nextA(b: v128): v128 {
  return v128.xor(b, i32x4.shr_u(b, 9));
}


@inline
export function nextB(c: v128): v128 {
  return i32x4.add(c, i32x4.shl(c, 3));
}


@inline
export function nextC(c: v128, output: v128): v128 {
  return i32x4.add(i32x4.add(i32x4.shr_u(c, 11), i32x4.shl(c, 21)), output);
}


@inline
export function increment(counter: v128): v128 {
  return i32x4.sub(counter, i32x4.splat(-1));
}

/** Writes a stream's next words from `out` up to `end`, which must lie beyond it. */
@inline
export function drawWords(stream: usize, out: usize, end: usize): void {
  let a = get(stream);
  let b = get(stream + VECTOR);
  let c = get(stream + 2 * VECTOR);
  let counter = get(stream + 3 * VECTOR);
  do {
    const word = outputOf(a, b, counter);
    counter = increment(counter);
    a = nextA(b);
    b = nextB(c);
    c = nextC(c, word);
    put(out, word);
    out += VECTOR;
  } while (out < end);
  putQuad(stream, a, b, c, counter);
}

export function skipWords(stream: usize, count: usize): void {
  for (let left = count; left > 0; left -= min(left, WARM_UP_WORDS)) {
    drawWords(stream, discarded, discarded + min(left, WARM_UP_WORDS) * VECTOR);
  }
}

export function openStreams(streams: usize, count: u32, purpose: u32): void {
  for (let agent: u32 = 0; agent < count; agent++) {
    const stream = streams + agent * STREAM;
    put(stream, get(laneTrials));
    put(stream + VECTOR, i32x4.splat(agent * 8 + purpose));
    put(stream + 2 * VECTOR, i32x4.splat(seedLow));
    put(stream + 3 * VECTOR, i32x4.splat(seedHigh));
    skipWords(stream, WARM_UP_WORDS);
  }
}
