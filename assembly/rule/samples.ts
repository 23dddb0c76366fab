// A rule's gradients. One that samples freely keeps each sample as the state of a generator, and can so replay it.
import { sampleGradients } from '../gradient';
import { get, put, VECTOR } from '../lanes';
import { clear, reserve } from '../memory';
import { noiseStreams } from '../noise';
import { drawWords, FURTHER_SAMPLES_PURPOSE, openStreams, skipWords, STREAM } from '../random';
import { agents, sampleWords, samplesFreely } from '../settings';

/** The streams that every algorithm meets, and their states at the start of this round's sample. */
let common: usize = 0;
let roundSamples: usize = 0;
let latestSamples: usize = 0;
let seeds: usize = 0;
/** The lanes that have used this round's sample. */
let used: usize = 0;
const further = memory.data(<i32>STREAM, 64);

export function layOutSamples(): void {
  const count = samplesFreely ? agents : 0;
  common = reserve(count, STREAM);
  roundSamples = reserve(count, STREAM);
  latestSamples = reserve(count, STREAM);
  seeds = reserve(count, STREAM);
  used = reserve(count, VECTOR);
}

export function startSamples(): void {
  if (!samplesFreely) return;
  memory.copy(common, noiseStreams, agents * STREAM);
  memory.copy(latestSamples, noiseStreams, agents * STREAM);
  openStreams(seeds, agents, FURTHER_SAMPLES_PURPOSE);
  advanceSamples();
}

export function advanceSamples(): void {
  if (!samplesFreely) return;
  memory.copy(roundSamples, common, agents * STREAM);
  clear(used, agents * VECTOR);
  for (let agent: usize = 0; agent < agents; agent++) skipWords(common + agent * STREAM, sampleWords);
}

// Each of these fills `gradients` at `estimates`, for the lanes in the masks at `takers`.

export function freshGradient(takers: usize): void {
  if (!samplesFreely) {
    sampleGradients(takers, true);
    return;
  }
  put(further + 3 * VECTOR, i32x4.splat(1));
  for (let agent: usize = 0; agent < agents; agent++) {
    drawWords(seeds + agent * STREAM, further, further + 3 * VECTOR);
    const takes = get(takers + agent * VECTOR);
    const hasUsed = get(used + agent * VECTOR);
    put(used + agent * VECTOR, v128.or(hasUsed, takes));
    for (let word: usize = 0, at = agent * STREAM; word < STREAM; word += VECTOR, at += VECTOR) {
      const sample = v128.bitselect(get(further + word), get(roundSamples + at), hasUsed);
      put(latestSamples + at, v128.bitselect(sample, get(latestSamples + at), takes));
    }
  }
  memory.copy(noiseStreams, latestSamples, agents * STREAM);
  sampleGradients(takers, true);
}

export function latestGradient(takers: usize): void {
  memory.copy(noiseStreams, latestSamples, agents * STREAM);
  sampleGradients(takers, false);
}
