import type { Entry } from '../../analysis/cases.js';
import type { Curve } from '../../analysis/result.js';
import { isLinear, isTame } from './scale.js';

/** What is shaded about an estimate. */
export interface Band {
  /** For the subtitle. */
  key: string;
  /** A sentence for the caption. */
  caption: string;
  edges(curve: Curve, window: number): { low: number; high: number };
}

/** A spike can take estimate − sd below zero, which on a log axis would hang a curtain over the panel. */
const FLOOR = 3;
/** The share of a curve's windows in which that may happen before its deviation no longer describes the estimate. */
const MOST_SPIKED = 0.1;

const DEVIATION: Band = {
  key: 'bands: ±1 sd of the batch means',
  caption: 'A band of one standard deviation is cut off below at a third of the median.',
  edges: ({ estimate, batchSd }, window) => ({
    low: Math.max(estimate[window] - batchSd[window], estimate[window] / FLOOR),
    high: estimate[window] + batchSd[window],
  }),
};

/** For values that may be negative, on a linear axis. */
const WHOLE_DEVIATION: Band = {
  key: DEVIATION.key,
  caption: 'A band is one standard deviation of the batch means.',
  edges: ({ estimate, batchSd }, window) => ({
    low: estimate[window] - batchSd[window],
    high: estimate[window] + batchSd[window],
  }),
};

const INTERVAL: Band = {
  key: 'bands: 95% interval of the median',
  caption:
    'A band is the 95% interval of that median, because the standard deviation of the batch means often exceeds it.',
  edges: ({ ciLow, ciHigh }, window) => ({ low: ciLow[window], high: ciHigh[window] }),
};

/** Where 0 has no meaning, a deviation is a spike's if it is this many times the interval's width. */
const SPIKE_WIDTHS = 10;

function isRuledBySpikes({ estimate, batchSd, ciLow, ciHigh }: Curve, isSigned: boolean): boolean {
  const spiked = estimate.filter(
    (value, at) => batchSd[at] > (isSigned ? SPIKE_WIDTHS * (ciHigh[at] - ciLow[at]) : value) && ciHigh[at] < Infinity,
  );
  return spiked.length > MOST_SPIKED * estimate.length;
}

/** The paper's band, unless one batch's spike would spread it over the panel. A figure has one kind throughout. */
export function bandOf(all: Entry[]): Band {
  const isSigned = isTame(all[0]) ? all.some(({ curve }) => curve.estimate.some((one) => one < 0)) : isLinear(all);
  if (all.some(({ curve }) => isRuledBySpikes(curve, isSigned))) return INTERVAL;
  return isSigned ? WHOLE_DEVIATION : DEVIATION;
}
