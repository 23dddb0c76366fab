import type { Result } from '../../../src/analysis/result.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { expandSweep } from '../../../src/input/experiment/sweep.js';
import { indicesOf, windowEndsOf } from '../../../src/model/windows.js';

export const HOSTILE = [
  '=cmd|" /C calc"!A0',
  '<script>alert(1)</script>',
  '</text><image href="x"/>&amp;',
  "'=quoted, 'twice'",
  '-1',
  '+a;b\tc',
  '@two\r\nlines',
  ' =spaced',
  '__proto__',
  "'); datum.x; ('\\",
  'nul\u0000 \uE000 \u202Eé',
];

/**
 * A result made from a formula instead of a simulation. `error` gives the estimate, `spread` the relative half-width
 * of its interval, and `algorithm` any fields of an algorithm's summary.
 */
export function makeResult(input, { error = ({ k }) => 7 / k, spread = 0.1, algorithm = () => ({}) } = {}): Result {
  const experiment = parseExperiment(input);
  const curves = [];
  const cases = expandSweep(experiment).map(({ parameters, experiment: one }) => {
    const n = one.graph.agents;
    const ksOf = (metric) => indicesOf({ ...one, windowEnds: windowEndsOf(one) }, metric);
    const algorithms = one.algorithms.map(({ label, kind }, position) => {
      const context = { n, kind, label, position, experiment: one };
      for (const metric of one.metrics) {
        const ks = ksOf(metric);
        const estimate = ks.map((k) => error({ ...context, k, metric }));
        const times = (factor) => estimate.map((value) => value * factor);
        curves.push({
          parameters,
          algorithm: label,
          metric,
          trials: one.trials,
          k: ks,
          estimate,
          batchSd: times(spread),
          ciLow: Number.isNaN(spread) ? ks.map(() => 0) : times(1 / (1 + spread)),
          ciHigh: Number.isNaN(spread) ? ks.map(() => Infinity) : times(1 + spread),
          mean: times(1.01),
          se: times(spread / 3),
          diverged: estimate.map((value) => (value === Infinity ? one.trials : 0)),
        });
      }
      const averaging = one.problem.kind === 'average';
      return {
        label,
        kind,
        backend: { name: 'wasm', precision: 'f32' },
        step: averaging ? null : { size: n, decay: one.step.decay },
        diverged: curves.at(-1).diverged.at(-1),
        bound: kind === 'rasgp' ? 200 : null,
        plateau: averaging ? null : 7,
        transient: null,
        brokenAssumptions: [],
        rate: null,
        finalRatio: position > 0 ? { value: 0.625, low: 0.5, high: 0.75 } : null,
        messages: kind === 'centralized' ? null : { sent: 2000, delivered: 1400 },
        spikes: [{ trial: 17, k: ksOf(one.metrics[0])[0], value: 123 }],
        ...algorithm(context),
      };
    });
    const { lossProbability, maxDelay, wakeProbability } = one.network;
    const Ls = lossProbability === 0 && maxDelay === 1 && wakeProbability === 1 ? 2 : 7;
    return {
      parameters,
      agents: n,
      links: 2 * n,
      diameter: 3,
      spectralGap: 0.25,
      optimum: [1, -2],
      Ld: 1,
      Ls,
      algorithms,
    };
  });
  const backend = { name: 'wasm', precision: 'f32', threads: 2 };
  const seconds = { simulation: 1, total: 2 };
  const summary = {
    format: 1,
    version: '0.1.0',
    experiment,
    backend,
    cases,
    transientFits: [],
    notes: [],
    command: null,
    seconds,
  };
  return { summary, curves } as Result;
}
