/** A stream is named by agent · 8 + purpose, which stays below this, so further purposes are its multiples. */
const FAMILY = 2 ** 24;

/** What a stream is for. */
export const Purpose = {
  // These belong to a trial and an agent.
  network: 0,
  noise: 1,
  centralNoise: 2,
  /** An algorithm's own draws. */
  own: FAMILY,
  /** Seeds for the samples after a round's first. */
  furtherSamples: 2 * FAMILY,
  start: 4 * FAMILY,
  // These belong to a trial.
  coin: 3 * FAMILY,
  schedule: 5 * FAMILY,
  // These draw the instance once.
  graph: 3,
  data: 4,
  partition: 5,
  module: 6,
  holdOut: 7,
} as const;
export type Purpose = (typeof Purpose)[keyof typeof Purpose];

/** Enough turns that states which start one bit apart have nothing in common. */
export const WARM_UP_WORDS = 20;

/** Doty-Humphrey's sfc32. It needs only 32-bit adds and shifts, so every back end runs it exactly. */
export class Sfc32 {
  constructor(
    private a: number,
    private b: number,
    private c: number,
    private counter: number,
  ) {}

  word(): number {
    const word = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + word) | 0;
    return word >>> 0;
  }

  /** Uniform on (0, 1). */
  uniform(): number {
    return (this.word() + 0.5) / 2 ** 32;
  }

  /** Uniform on 0 … count − 1. */
  below(count: number): number {
    return scaleWord(this.word(), count);
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}

/** The generator's third word and its counter, from a seed of up to 53 bits. */
export function seedWords(seed: number): [number, number] {
  return [seed >>> 0, Math.floor(seed / 2 ** 32) + 1];
}

/** A turn of sfc32 is invertible and advances the counter, so two streams of one seed cannot meet within 2³² words. */
export function openStream(seed: number, purpose: Purpose, trial = 0, agent = 0): Sfc32 {
  const stream = new Sfc32(trial, agent * 8 + purpose, ...seedWords(seed));
  for (let turn = 0; turn < WARM_UP_WORDS; turn++) stream.word();
  return stream;
}

/** What a user's module is given of a stream. */
export function generatorOf(stream: Sfc32): { uniform(): number; normal(): number } {
  return { uniform: () => stream.uniform(), normal: () => stream.normal() };
}

/** A stream for one sample, however long, which takes three words from `seeds`. */
export function branchOff(seeds: Sfc32): Sfc32 {
  return new Sfc32(seeds.word(), seeds.word(), seeds.word(), 1);
}

/** Uniform on (0, 1) at 23 bits, which f32 holds exactly. */
export function unitOf(word: number): number {
  return ((word >>> 9) + 0.5) / 2 ** 23;
}

/** One of a word's two 16-bit draws, on 0 … 65,535. The top bit is flipped so that SIMD can compare them signed. */
export function drawOf(word: number, half: number): number {
  return ((word >>> (16 * half)) & 0xffff) ^ 0x8000;
}

/** floor(word · count / 2³²), exactly. */
export function scaleWord(word: number, count: number): number {
  return Math.floor(((word >>> 16) * count + Math.floor(((word & 0xffff) * count) / 65_536)) / 65_536);
}
