export { defineAlgorithm } from './model/algorithms/definition.js';
export type { Agent, AlgorithmDefinition, Letter, Round, Waking } from './model/algorithms/definition.js';
export { InputError, RunError } from './support/errors.js';
export type { ExperimentInput } from './input/experiment/parse.js';
export type { Experiment } from './input/experiment/schema.js';
export type { Note } from './support/notes.js';
export { defineObjective } from './model/problem/definition.js';
export type { Objective, ObjectiveContext, ObjectiveDefinition } from './model/problem/definition.js';
export type { AlgorithmSummary, CaseSummary, Curve, Result, Summary } from './analysis/result.js';
export type { Progress } from './run/progress.js';
export type { RunOptions } from './run/run.js';
export type { ExperimentTraceOptions } from './run/trace/experiment.js';
export type { ExperimentTrace } from './analysis/trace.js';

/**
 * Imports a function's module at its first call. Every thread that loads a user's module imports this file for
 * `defineAlgorithm`, and should not pay for the rest.
 */
function lazily<Args extends unknown[], Value>(
  load: () => Promise<(...args: Args) => Value | Promise<Value>>,
): (...args: Args) => Promise<Value> {
  return async (...args) => (await load())(...args);
}

/**
 * Runs an experiment in memory. It writes nothing, and reads only the files that the experiment names.
 *
 * @example
 * const { curves } = await runExperiment({ trials: 100, network: { lossProbability: 0.3, maxLosses: 3 } });
 * for (const { algorithm, estimate } of curves) console.log(algorithm, estimate.at(-1));
 */
export const runExperiment: typeof import('./run/run.js').runExperiment = lazily(
  async () => (await import('./run/watched.js')).runWatched,
);

/**
 * Reads a finished result from the folder that the command line wrote.
 *
 * @example
 * const { curves, summary } = await loadResult('results/paper/lossy');
 */
export const loadResult = lazily(async () => (await import('./output/tables/read.js')).loadResult);

/**
 * The names of a result's figures, the most telling first.
 *
 * @example
 * const names = await listFigures(await runExperiment({ trials: 100 })); // ['error']
 */
export const listFigures = lazily(async () => (await import('./output/figures/figures.js')).listFigures);

/**
 * Draws one of a result's figures as SVG (the default), PNG or PDF, and gives the content of its file.
 *
 * @example
 * const result = await runExperiment({ trials: 100 });
 * await writeFile('error.pdf', await drawFigure(result, 'error', 'pdf'));
 */
export const drawFigure = lazily(async () => (await import('./output/figures/figures.js')).drawFigure);

/**
 * Replays one trial of an experiment in memory: its states, its events and, if asked, each M(k). Trials count from 0.
 *
 * @example
 * const { rounds } = await traceExperiment({ iterations: 20, graph: { agents: 4 } }, 7);
 * for (const round of rounds) console.log(round.k, round.messages().length);
 */
export const traceExperiment: typeof import('./run/trace/experiment.js').traceExperiment = lazily(
  async () => (await import('./run/trace/experiment.js')).traceExperiment,
);

/**
 * Draws a trace's errors and weights, and gives the content of its file.
 *
 * @example
 * const trace = await traceExperiment({ iterations: 200, graph: { agents: 4 } }, 0);
 * await writeFile('trial.png', await drawTrace(trace, 'png'));
 */
export const drawTrace = lazily(async () => (await import('./output/figures/trace.js')).drawTrace);
