import { formatNumber, powerOfTen } from '../../support/numbers.js';

/** Positions are what is drawn to scale: on a log axis, the value's exponent. Working in them, nothing overflows. */
export interface Axis {
  title: string;
  log: boolean;
  /** The positions of the two ends. */
  domain: [number, number];
  /** Whether its ticks are names, and not numbers. */
  named?: boolean;
  /** A tick without a label is a minor one. */
  ticks: { at: number; label: string }[];
}

export function positionOf({ log }: Axis, value: number): number {
  return log ? Math.log10(Math.max(value, 0)) : value;
}

export function valueAt({ log }: Axis, position: number): number {
  return log ? 10 ** position : position;
}

/** The least and the greatest of the finite values, or null without any. */
export function extent(values: number[]): [number, number] | null {
  const finite = values.filter(Number.isFinite);
  return finite.length > 0 ? [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))] : null;
}

/** The multiples, between two ends, of a round step that gives at most about `most` of them. */
function roundValues([low, high]: [number, number], most: number, leastStep = 0): number[] {
  const rough = Math.max((high - low) / most, leastStep);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough * (1 - 1e-9))!;
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, index) => +((first + index) * step).toPrecision(12));
}

function padded([low, high]: [number, number], share: number, leastWidth: number): [number, number] {
  const margin = Math.max((high - low) * share, (leastWidth - (high - low)) / 2);
  return [low - margin, high + margin];
}

/** An axis that spans `values`, and `margin` of their range beyond each end. */
export function linearAxis(title: string, values: number[], margin = 0.04): Axis {
  const [low, high] = extent(values) ?? [0, 1];
  const domain = padded([low, high], margin, high > low ? Math.abs(high) * 1e-6 : Math.abs(high) || 1);
  const ticks = roundValues(domain, 7, values.every(Number.isInteger) && high > 1 ? 1 : 0);
  // One axis keeps to one notation.
  const label = (at: number): string => formatNumber(at, 10, undefined, Math.abs(high) >= 1e6);
  return { title, log: false, domain, ticks: ticks.map((at) => ({ at, label: label(at) })) };
}

export function logAxis(title: string, values: number[], margin = 0.04, leastDecades = 0.75): Axis {
  const domain = padded(extent(values.map(Math.log10)) ?? [-1, 1], margin, leastDecades);
  const [low, high] = domain;
  const plainNumbers = low > -3 && high < 5;
  const decade = (exponent: number): string => (plainNumbers ? formatNumber(10 ** exponent) : powerOfTen(exponent));
  if (high - low > 8) {
    return { title, log: true, domain, ticks: roundValues(domain, 8, 1).map((at) => ({ at, label: decade(at) })) };
  }
  if (high - low < 0.5) {
    const values = roundValues([10 ** low, 10 ** high], 6);
    return {
      title,
      log: true,
      domain,
      ticks: values.map((at) => ({ at: Math.log10(at), label: formatNumber(at, 10) })),
    };
  }
  const labelled = high - low < 2 ? [2, 5] : [];
  const ticks: Axis['ticks'] = [];
  for (let exponent = Math.floor(low); exponent <= high; exponent++) {
    ticks.push({ at: exponent, label: decade(exponent) });
    for (let digit = 2; digit <= 9; digit++) {
      const label = plainNumbers ? formatNumber(digit * 10 ** exponent) : `${digit}×${powerOfTen(exponent)}`;
      ticks.push({ at: exponent + Math.log10(digit), label: labelled.includes(digit) ? label : '' });
    }
  }
  return { title, log: true, domain, ticks: ticks.filter(({ at }) => at >= low && at <= high) };
}

/** An axis with exactly these ends. */
export function between(title: string, log: boolean, ends: [number, number]): Axis {
  return log ? logAxis(title, ends, 0, 0) : linearAxis(title, ends, 0);
}

/** The names sit at 0, 1, 2 and so on. */
export function categoryAxis(title: string, names: string[]): Axis {
  return {
    title,
    log: false,
    named: true,
    domain: [-0.5, names.length - 0.5],
    ticks: names.map((label, at) => ({ at, label })),
  };
}
