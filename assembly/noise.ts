// Additive noise, drawn as in src/model/noise-sample.ts.
import { AnySize, Four, Three } from './constants';
import {
  add,
  all,
  fromInteger,
  get,
  highHalf,
  lowHalf,
  mul,
  pinned,
  pinnedSize,
  put,
  putQuad,
  REAL,
  sub,
  VECTOR,
} from './lanes';
import { FIRST, gradients, reserve, stride } from './memory';
import {
  CENTRAL_NOISE_PURPOSE,
  drawWords,
  increment,
  nextA,
  nextB,
  nextC,
  outputOf,
  NOISE_PURPOSE,
  openStreams,
  skipWords,
  STREAM,
} from './random';
import { cos, log, sin } from './series';
import {
  agents,
  algorithm,
  CENTRALIZED,
  dimension,
  GAUSSIAN,
  noise,
  noiseSize,
  sampleWords,
  UNIFORM,
  wide,
} from './settings';

export let noiseStreams: usize = 0;

export function layOutNoise(): void {
  noiseStreams = reserve(agents, STREAM);
}

export function startNoise(): void {
  openStreams(noiseStreams, agents, algorithm == CENTRALIZED ? CENTRAL_NOISE_PURPOSE : NOISE_PURPOSE);
}

/** Draws and converts in one loop, unrolled for three or four components. */
function drawUniform<Size>(): void {
  const size = offsetof<Size>();
  const scale = pinned(all(noiseSize / 65536));
  const half = pinned(all(0.5));
  const bytes = size ? size * VECTOR : pinnedSize(dimension * VECTOR);
  const step = stride;
  const end = noiseStreams + agents * STREAM;
  let stream = noiseStreams;
  let gradient = gradients + FIRST;
  do {
    let a = get(stream);
    let b = get(stream + VECTOR);
    let c = get(stream + 2 * VECTOR);
    let counter = get(stream + 3 * VECTOR);
    let out = gradient;
    do {
      const first = outputOf(a, b, counter);
      counter = increment(counter);
      a = nextA(b);
      b = nextB(c);
      c = nextC(c, first);
      put(out, mul(add(fromInteger(lowHalf(first)), half), scale));
      if (!size && out + VECTOR == gradient + bytes) break;
      put(out + VECTOR, mul(add(fromInteger(highHalf(first)), half), scale));
      out += 2 * VECTOR;
    } while (!size && out < gradient + bytes);
    if (size > 2) {
      const second = outputOf(a, b, counter);
      counter = increment(counter);
      a = nextA(b);
      b = nextB(c);
      c = nextC(c, second);
      put(gradient + 2 * VECTOR, mul(add(fromInteger(lowHalf(second)), half), scale));
      if (size > 3) put(gradient + 3 * VECTOR, mul(add(fromInteger(highHalf(second)), half), scale));
    }
    putQuad(stream, a, b, c, counter);
    gradient += step;
    stream += STREAM;
  } while (stream < end);
}

const UNIT: f64 = 1.0 / 16777216;

/** Twice a word's top 23 bits, plus one: its place in (0, 1) in UNITs. */
@inline
function oddUnits(word: v128): v128 {
  return v128.or(i32x4.shr_u(word, 8), i32x4.splat(1));
}

/** Beside the kinds of noise: uniform on (0, 1). */
export const UNITS = -1;
/** An even number of numbers, which are drawn together. */
const STRETCH: usize = 64;
const words = memory.data(<i32>(STRETCH * VECTOR), 64);
const drawn = memory.data(<i32>(STRETCH * VECTOR), 64);

/** By Box and Muller's method. */
function drawNormals(stream: usize, count: usize, sd: f64): void {
  drawWords(stream, words, words + ((count + 1) & ~1) * VECTOR);
  for (let at: usize = 0; at < count * VECTOR; at += 2 * VECTOR) {
    const uniform = mul(fromInteger(oddUnits(get(words + at))), all(UNIT));
    const radius = mul(all(sd), v128.sqrt<Real>(mul(all(-2), log(uniform))));
    const turn = i32x4.sub(oddUnits(get(words + at + VECTOR)), i32x4.splat(1 << 23));
    const halfAngle = mul(fromInteger(turn), all(Math.PI * UNIT));
    const sine = sin(halfAngle);
    const cosine = cos(halfAngle);
    put(drawn + at, mul(radius, mul(sub(cosine, sine), add(cosine, sine))));
    put(drawn + at + VECTOR, mul(add(radius, radius), mul(sine, cosine)));
  }
}

function drawHalves(stream: usize, count: usize, size: f64): void {
  drawWords(stream, words, words + ((count + 1) >> 1) * VECTOR);
  const scale = pinned(all(size / 65536));
  for (let at: usize = 0; at < count * VECTOR; at += 2 * VECTOR) {
    put(drawn + at, mul(add(fromInteger(lowHalf(get(words + at / 2))), all(0.5)), scale));
    put(drawn + at + VECTOR, mul(add(fromInteger(highHalf(get(words + at / 2))), all(0.5)), scale));
  }
}

function drawUnits(stream: usize, count: usize): void {
  drawWords(stream, words, words + count * VECTOR);
  for (let at: usize = 0; at < count * VECTOR; at += VECTOR)
    put(drawn + at, mul(fromInteger(oddUnits(get(words + at))), all(UNIT)));
}

/** Writes one number, or a vector of `count` components, in either layout. */
export function drawNumbers(law: i32, size: f64, stream: usize, out: usize, count: usize): void {
  for (let first: usize = 0; first < count; first += STRETCH) {
    const length = min(count - first, STRETCH);
    if (law == GAUSSIAN) drawNormals(stream, length, size);
    else if (law == UNIFORM) drawHalves(stream, length, size);
    else if (law == UNITS) drawUnits(stream, length);
    else unreachable();
    for (let c: usize = 0; c < length; c++) {
      if (wide && count > 1) store<Real>(out + (first + c) * REAL, load<Real>(drawn + c * VECTOR));
      else put(out + (first + c) * VECTOR, get(drawn + c * VECTOR));
    }
  }
}

/** Sets `gradients` to a fresh sample of uniform or Gaussian noise, at least for the agents with a lane in their mask at `needed`. */
export function drawNoise(needed: usize): void {
  if (noise != UNIFORM || wide) {
    for (let agent: usize = 0; agent < agents; agent++) {
      const stream = noiseStreams + agent * STREAM;
      if (!v128.any_true(get(needed + agent * VECTOR))) skipWords(stream, sampleWords);
      else drawNumbers(noise, noiseSize, stream, gradients + agent * stride + FIRST, dimension);
    }
  } else if (dimension == 3) drawUniform<Three>();
  else if (dimension == 4) drawUniform<Four>();
  else drawUniform<AnySize>();
}
