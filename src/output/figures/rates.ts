import type { Curve } from '../../analysis/result.js';
import { formatNumber, powerOfTen } from '../../support/numbers.js';
import { type Point, type Series, theoryStyle } from './chart.js';
import type { Drawn } from './curves.js';

/** A rate is named by λ, or by its distance from 1 where that would round away. */
export function describeRate(log10Gap: number): string {
  if (log10Gap > -4) return `λ = ${formatNumber(1 - 10 ** log10Gap, 2 + Math.ceil(-log10Gap))}`;
  return `1 − λ = ${log10Gap > -300 ? formatNumber(10 ** log10Gap, 2) : powerOfTen(Math.round(log10Gap))}`;
}

/** Squared errors fall as λ^2k. */
function geometric({ k }: Curve, rate: number, through: Point): Point[] {
  return k.map((x) => ({ x, y: through.y * rate ** (2 * (x - through.x)) }));
}

/** The point half way down the curve's fall on a log scale, which is clear of the start and of the rounding floor. */
function midFall({ k, estimate }: Curve): Point {
  const floor = estimate.reduce((least, value) => (value > 0 && value < least ? value : least), estimate[0]);
  const window = Math.max(
    estimate.findIndex((value) => value <= Math.sqrt(estimate[0]) * Math.sqrt(floor)),
    0,
  );
  return { x: k[window], y: estimate[window] };
}

/** The slopes of averaging's fitted rate and of the theorem's. Their heights are taken from the curve. */
export function rateLines(drawn: Drawn[]): Series[] {
  return drawn.flatMap(({ outcome: { rate, curves }, curve, style }) => {
    const lines: Series[] = [];
    const fittedTo = curves['agent-error'] ?? curves.disagreement ?? curves.error;
    if (curve === fittedTo && rate?.fitted != null && rate.fittedLog10Gap !== null) {
      const points = geometric(curve, rate.fitted, midFall(curve));
      const colour = drawn.length > 1 ? style.colour : undefined;
      lines.push({ label: `fit, ${describeRate(rate.fittedLog10Gap)}`, style: theoryStyle('dotted', colour), points });
    }
    if (rate?.theoremLog10Gap != null) {
      const points = geometric(curve, 1 - 10 ** rate.theoremLog10Gap, { x: curve.k[0], y: curve.estimate[0] });
      const alike = drawn.every(
        ({ outcome }) => (outcome.rate?.theoremLog10Gap ?? rate.theoremLog10Gap) === rate.theoremLog10Gap,
      );
      const label = `theorem, ${describeRate(rate.theoremLog10Gap)}`;
      lines.push({ label, style: theoryStyle('dashed', alike ? undefined : style.colour), points });
    }
    return lines;
  });
}
