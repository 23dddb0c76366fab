import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { ExperimentInput } from '../dist/index.js';
import { type Finished, runCommand } from './command.js';
import { type Section, timeSideBySide } from './section.js';
import { ASYNCHRONOUS, experimentOf, PAPER_SETTINGS } from './settings.js';

export const threads: Section = async ({ trials, repeats, scratch }) => {
  const counts = [...new Set([1, 2, availableParallelism()])];
  const experiment = experimentOf(PAPER_SETTINGS[2], { trials });
  const half = (): Promise<Finished> => runCommand({ ...experiment, trials: Math.ceil(trials / 2) }, scratch);
  const finished: Finished[] = [];
  // Processes that share nothing show what a second core is worth here, which on a shared host is often far from 2.
  const [apart, ...seconds] = await timeSideBySide(
    [
      () => Promise.all([half(), half()]),
      ...counts.map((count, index) => async () => (finished[index] = await runCommand(experiment, scratch, count))),
    ],
    repeats,
  );
  return {
    title: 'Threads, and the cost of saving',
    rows: counts.map((count, index) => ({
      threads: count,
      seconds: seconds[index],
      'times one thread': seconds[0] / seconds[index],
      'saving (% of the run)': (100 * finished[index].summary.seconds.saving!) / finished[index].summary.seconds.total,
    })),
    note: `Whole processes: asynchronous, ${trials} trials. Two separate processes with half each: ${(seconds[0] / apart).toFixed(2)} times one thread.`,
  };
};

export const startUp: Section = async ({ scratch }) => {
  const tiny = (): Promise<Finished> => runCommand({ trials: 4, iterations: 100 }, scratch);
  const [seconds, bare] = await timeSideBySide([tiny, () => execFileSync(process.execPath, ['-e', '0'])], 15);
  return {
    title: 'Start-up',
    rows: [{ run: 'the defaults with 4 trials of 100 rounds', seconds, 'Node alone (s)': bare }],
  };
};

const BASE = { trials: 100, iterations: 2000, network: ASYNCHRONOUS, algorithms: ['rasgp'] } satisfies ExperimentInput;
const withDegree = (degree: number): ExperimentInput => ({ graph: { kind: 'random-regular', agents: 100, degree } });
const withRows = (pointsPerAgent: number): ExperimentInput => ({
  trials: 16,
  problem: { kind: 'logistic', data: { pointsPerAgent } },
});

/** Each pair differs tenfold in one size. */
const GROWTH: [string, ExperimentInput, ExperimentInput][] = [
  ['trials, 10,000 to 100,000', { trials: 10_000, iterations: 100 }, { trials: 100_000, iterations: 100 }],
  ['rounds, 20,000 to 200,000', { iterations: 20_000 }, { iterations: 200_000 }],
  ['links, 800 to 8,000', withDegree(8), withDegree(80)],
  ['agents, 1,000 to 10,000', { trials: 8, graph: { agents: 1000 } }, { trials: 8, graph: { agents: 10_000 } }],
  ['rows, 5,000 to 50,000', withRows(100), withRows(1000)],
  ['dimension, 10 to 100', { problem: { data: { features: 9 } } }, { problem: { data: { features: 99 } } }],
];

export const growth: Section = async ({ repeats, scratch }) => {
  const rows = [];
  for (const [size, ...pair] of GROWTH) {
    const finished: Finished[] = [];
    const [small, large] = await timeSideBySide(
      pair.map(
        (changes, index) => async () =>
          (finished[index] = await runCommand({ ...BASE, ...changes }, scratch, 1, { measuresMemory: true })),
      ),
      repeats,
    );
    rows.push({
      size,
      'smaller (s)': small,
      'larger (s)': large,
      'times the time': large / small,
      'smaller (MB)': finished[0].peakMegabytes,
      'larger (MB)': finished[1].peakMegabytes,
    });
  }
  return {
    title: 'Growth, with peak memory',
    rows,
    note: 'Whole processes on one thread, with sleep, loss and delay.',
  };
};
