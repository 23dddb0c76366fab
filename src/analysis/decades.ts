/** Positive values that span this factor are read by their powers of ten. */
const WIDE = 100;
/** With a zero among them they must span this, as a count that reaches 0 does not. */
const WIDE_ABOVE_ZERO = 1e6;
/** A difference that tends to 0 ends on either side of it, by up to this share of its greatest value. */
const ROUNDING = 1e-9;

function boundsOf(values: number[]): { least: number; leastPositive: number; most: number } {
  let [least, leastPositive, most] = [Infinity, Infinity, 0];
  for (const value of values.filter(Number.isFinite)) {
    [least, most] = [Math.min(least, value), Math.max(most, value)];
    if (value > 0) leastPositive = Math.min(leastPositive, value);
  }
  return { least, leastPositive, most };
}

/** Whether any is below 0 by more than rounding. */
export function goesNegative(values: number[]): boolean {
  const { least, most } = boundsOf(values);
  return least < -ROUNDING * most;
}

export function spansDecades(values: number[]): boolean {
  const { least, leastPositive, most } = boundsOf(values);
  return !goesNegative(values) && most >= (least > 0 ? WIDE : WIDE_ABOVE_ZERO) * leastPositive;
}
