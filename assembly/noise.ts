// Additive noise, drawn as in src/backends/reference/noise.ts.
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
  sub,
  VECTOR,
} from './lanes';
import { clear, FIRST, gradients, reserve, stride } from './memory';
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
  STREAM,
} from './random';
import { cos, logOfSingle, sin } from './series';
import {
  agents,
  algorithm,
  CENTRALIZED,
  dimension,
  GAUSSIAN,
  MINIBATCH,
  noise,
  NONE,
  noiseSize,
  UNIFORM,
} from './settings';

export let noiseStreams: usize = 0;
let words: usize = 0;

export function layOutNoise(): void {
  noiseStreams = reserve(agents, STREAM);
  words = reserve(dimension + 1, VECTOR);
}

export function startNoise(firstTrial: u32): void {
  openStreams(noiseStreams, agents, algorithm == CENTRALIZED ? CENTRAL_NOISE_PURPOSE : NOISE_PURPOSE, firstTrial);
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

export const UNIT: f64 = 1.0 / 16777216;

/** Twice a word's top 23 bits, plus one: its place in (0, 1) in UNITs. */
@inline
export function oddUnits(word: v128): v128 {
  return v128.or(i32x4.shr_u(word, 8), i32x4.splat(1));
}

/** Up to `dimension` normal numbers, by Box and Muller's method. */
export function drawNormals(stream: usize, first: usize, count: usize, sd: f64): void {
  drawWords(stream, words, words + ((count + 1) & ~1) * VECTOR);
  for (let c: usize = 0; c < count; c += 2) {
    const uniform = f32x4.mul(f32x4.convert_i32x4_s(oddUnits(get(words + c * VECTOR))), f32x4.splat(<f32>UNIT));
    const radius = mul(all(sd), v128.sqrt<Real>(mul(all(-2), logOfSingle(uniform))));
    const turn = i32x4.sub(oddUnits(get(words + (c + 1) * VECTOR)), i32x4.splat(1 << 23));
    const halfAngle = mul(fromInteger(turn), all(Math.PI * UNIT));
    const sine = sin(halfAngle);
    const cosine = cos(halfAngle);
    const out = first + c * VECTOR;
    put(out, mul(radius, mul(sub(cosine, sine), add(cosine, sine))));
    if (c + 1 < count) put(out + VECTOR, mul(add(radius, radius), mul(sine, cosine)));
  }
}

function drawGaussian(): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    drawNormals(noiseStreams + agent * STREAM, gradients + agent * stride + FIRST, dimension, noiseSize);
  }
}

/** Sets `gradients` to a fresh sample of the additive noise. */
export function drawNoise(): void {
  if (noise == GAUSSIAN) drawGaussian();
  else if (noise == NONE || noise == MINIBATCH) clear(gradients, agents * stride);
  else if (noise != UNIFORM) unreachable();
  else if (dimension == 3) drawUniform<Three>();
  else if (dimension == 4) drawUniform<Four>();
  else drawUniform<AnySize>();
}
