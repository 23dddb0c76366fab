// What the slopes of a written formula show of it, on a grid that is fine near 0 and near the target and reaches far out.

export interface Profile {
  /** Whether the slope never falls, and the value never jumps. */
  isConvex: boolean;
  /** Whether it has a kink, as the plain hinge does. */
  slopeJumps: boolean;
  /** Whether the slope levels off far away, so that a gradient does not grow with the error. */
  boundedSlope: boolean;
}

type Curve = (x: number, target: number) => number;
type Derivatives = Record<'value' | 'slope' | 'curvature', Curve>;

/** From 1e-4 to 1e6, each 12% above the last. */
const OFFSETS = Array.from({ length: 201 }, (_, at) => 1.0123e-4 * Math.exp((at / 20) * Math.LN10));
const BISECTIONS = 50;
/** A change below this share of its size is rounding. */
const ROUNDING = 1e-7;

/** By how much a curve changes across the sharpest point between two others. */
function sharpestChange(curve: Curve, derivative: Curve, target: number, low: number, high: number): number {
  const unexplained = (from: number, to: number): number =>
    Math.abs(curve(to, target) - curve(from, target) - (to - from) * (derivative((from + to) / 2, target) || 0));
  for (let turn = 0; turn < BISECTIONS; turn++) {
    const middle = (low + high) / 2;
    if (unexplained(low, middle) > unexplained(middle, high)) high = middle;
    else low = middle;
  }
  return curve(high, target) - curve(low, target);
}

/** @param breaks whether the formula has anything in it that could make a kink */
export function profileOf({ value, slope, curvature }: Derivatives, targets: number[], breaks: boolean): Profile {
  const profile = { isConvex: true, slopeJumps: false, boundedSlope: true };
  for (const target of targets) {
    const slopeAt = (x: number): number => slope(x, target);
    const grid = [...new Set([0, target])]
      .flatMap((centre) => OFFSETS.flatMap((offset) => [centre - offset, centre + offset]))
      .filter((x) => Number.isFinite(slopeAt(x)))
      .sort((a, b) => a - b);
    const unit = Math.max(...[-1, 1].map((offset) => Math.abs(slopeAt(target + offset)) || 0));
    for (let at = 1; at < grid.length; at++) {
      const [before, after] = [slopeAt(grid[at - 1]), slopeAt(grid[at])];
      const rounding = ROUNDING * Math.max(Math.abs(before), Math.abs(after), 1e-3 * unit);
      const jump = breaks ? sharpestChange(slope, curvature, target, grid[at - 1], grid[at]) : 0;
      profile.slopeJumps ||= Math.abs(jump) > rounding;
      profile.isConvex &&= Math.min(after - before, jump) >= -rounding;
      if (!breaks || !profile.isConvex) continue;
      // No slope shows a step in the value, as between two branches of `where` that do not meet.
      const size = Math.max(Math.abs(value(grid[at - 1], target)), Math.abs(value(grid[at], target)), unit);
      const betweenDoubles = 4 * Number.EPSILON * Math.abs(grid[at]) * Math.max(Math.abs(before), Math.abs(after));
      const step = Math.abs(sharpestChange(value, slope, target, grid[at - 1], grid[at]));
      if (step > ROUNDING * size + betweenDoubles) profile.isConvex = false;
    }
    profile.boundedSlope &&= [-1, 1].every(
      (side) => Math.abs(slopeAt(target + side * 1e9)) <= 2 * Math.abs(slopeAt(target + side * 1e6)),
    );
  }
  return profile;
}
