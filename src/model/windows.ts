import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { describeMetric, type Metric } from './metrics.js';
import type { Simulation } from './simulation.js';

/** A `log` window is this share of its first index long, which gives about 47 windows to a factor of ten in k. */
const LOG_WINDOW_DIVISOR = 20;

/** The number of rounds run by the end of each window. */
export function windowEndsOf({
  iterations,
  firstIteration,
  statistics: { window },
}: {
  iterations: number;
  firstIteration: number;
  statistics: { window: number | 'log' };
}): Uint32Array {
  if (window !== 'log' && iterations / window > LIMITS.windows) {
    throw new InputError(
      'statistics.window',
      `${iterations} iterations in windows of ${window} are more than the limit of ${LIMITS.windows} windows`,
      `Use a window of ${Math.ceil(iterations / LIMITS.windows)} or more, or \`window: log\`.`,
    );
  }
  const ends: number[] = [];
  for (let end = 0; end < iterations;) {
    const length = window === 'log' ? Math.ceil((firstIteration + end + 1) / LOG_WINDOW_DIVISOR) : window;
    end = Math.min(end + length, iterations);
    ends.push(end);
  }
  return Uint32Array.from(ends);
}

/** Each window's k: the mean index of its states, the state after round k having index k + 1. */
function windowCentres({ firstIteration, windowEnds }: Pick<Simulation, 'firstIteration' | 'windowEnds'>): number[] {
  return Array.from(windowEnds, (end, window) => firstIteration + ((windowEnds[window - 1] ?? 0) + 1 + end) / 2);
}

/** The k of each of a metric's values: the window's centre for a mean, and otherwise the index of its last state. */
export function indicesOf(simulation: Pick<Simulation, 'firstIteration' | 'windowEnds'>, metric: Metric): number[] {
  if (describeMetric(metric).family === 'distance') return windowCentres(simulation);
  return Array.from(simulation.windowEnds, (end) => simulation.firstIteration + end);
}
