import { sup } from './rich-text.js';

/** 12345 as 12,345. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** How the numbers of one medium are spelt. */
interface Notation {
  decimal(value: number): string;
  scientific(mantissa: string, exponent: string): string;
  infinity: string;
}

function withMinus(value: number): string {
  return String(value)
    .replace(/\d+/, (whole) => grouped(Number(whole)))
    .replace('-', '−');
}

export function powerOfTen(exponent: number): string {
  return `10${sup(withMinus(exponent))}`;
}

/** For figures and reports. */
const TYPESET: Notation = {
  decimal: withMinus,
  scientific: (mantissa, exponent) => (+mantissa === 1 ? '' : `${withMinus(+mantissa)}×`) + powerOfTen(+exponent),
  infinity: '∞',
};

/** For the terminal and for messages, whose numbers can be typed into an experiment as they stand. */
export const TYPED: Notation = {
  decimal: String,
  scientific: (mantissa, exponent) => `${mantissa}e${exponent}`,
  infinity: 'inf',
};

/** A number to be read, at so many digits. Counts and values of k keep their whole part. */
export function formatNumber(value: number, digits = 3, notation = TYPESET, isScientific = false): string {
  if (Number.isNaN(value)) return 'undefined';
  const size = Math.abs(value);
  if (size === Infinity) return notation.decimal(Math.sign(value)).replace('1', notation.infinity);
  if (size === 0) return '0';
  if (!isScientific && size >= 1e-3 && size < 1e7) {
    return notation.decimal(size >= 10 ** digits ? Math.round(value) : +value.toPrecision(digits));
  }
  const [mantissa, exponent] = value.toExponential(digits - 1).split('e');
  return notation.scientific(mantissa, exponent);
}

/** An iteration, for a figure or a report. A window's centre may lie between two, and is given as the earlier. */
export function formatIteration(k: number): string {
  return grouped(Math.floor(k));
}

/** A number of which only the first two digits mean anything, as in advice. */
export function roughly(value: number): string {
  return formatNumber(Number(value.toPrecision(2)), 2, TYPED);
}
