import { Bench } from 'tinybench';

export interface BenchOptions {
  /** For the whole-process runs. */
  trials: number;
  repeats: number;
  /** Of the freshly drawn data and graph. */
  seed: number;
  /** Whether the comparisons with C time f64 too. */
  f64?: boolean;
  data?: string;
  graph?: string;
  /** A folder for the benchmark's own files. */
  scratch: string;
}

/** A table of results, or the reason why there is none. */
export interface Table {
  title: string;
  rows: Record<string, string | number>[];
  note?: string;
}

export type Section = (options: BenchOptions) => Promise<Table>;

/** The median seconds of each task. They take turns, so that a machine that drifts is equally unfair to all. */
export async function timeSideBySide(tasks: (() => unknown)[], repeats: number): Promise<number[]> {
  const samples: number[][] = tasks.map(() => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    const bench = new Bench({ iterations: 1, time: 0, warmup: false, throws: true });
    tasks.forEach((task, index) => bench.add(String(index), task, { async: true }));
    for (const [index, { result }] of (await bench.run()).entries()) {
      if (result.state === 'completed') samples[index].push(result.latency.p50 / 1000);
    }
  }
  return samples.map((seconds) => seconds.sort((a, b) => a - b)[(seconds.length - 1) >> 1]);
}

/** Raises the rounds until a run takes so long. A run has a fixed cost too, so one correction may fall short. */
export async function roundsLasting(
  seconds: number,
  time: (rounds: number) => number | Promise<number>,
  rounds: number,
  most = Infinity,
): Promise<number> {
  for (let taken; rounds < most && (taken = await time(rounds)) < seconds;)
    rounds = Math.min(Math.ceil(rounds * Math.min((1.3 * seconds) / taken, 100)), most);
  return rounds;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
