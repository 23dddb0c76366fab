import { LIMITS } from '../../support/limits.js';
import { cholesky, dot, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { descend, type Landscape, submatrix } from './descent.js';
import { gramDiagonal, scoresOf } from './gram.js';
import { functionsOf, lossFormulaOf, lossOf } from './losses.js';
import { minimize } from './minimize.js';
import { type DataProblem, isConvex, strongConvexityOf, type UnsolvedProblem } from './problem.js';
import { coveredBy, isPlainRidge } from './regularizer.js';
import { SMALL_DIMENSION, smoothData } from './smooth.js';

export type Solution = Pick<DataProblem, 'optimum' | 'caveat' | 'optimumError'>;

const RIDGE_FALL = 10;
const MOST_STAGES = 8;
/** With more rows than this for each feature, the data seldom lets every margin reach its kink. */
const FEW_ROWS = 4;

/**
 * With few rows and a weak ridge, most margins of an SVM end just short of a kink, and Newton's steps then find the
 * rows that matter a few at a time. Stronger ridges, solved first, find them together.
 */
function earlierRidges(problem: UnsolvedProblem): number[] {
  const { data, weight, regularizer, dimension } = problem;
  const rows = data.targets.length;
  const hasKink = lossOf(problem).kinks?.(1).some(Number.isFinite);
  if (!hasKink || dimension < SMALL_DIMENSION || rows > FEW_ROWS * dimension) return [];
  const rowCurvature = (weight * dot(data.features, data.features)) / rows;
  const ridges: number[] = [];
  for (
    let next = RIDGE_FALL * regularizer.ridge;
    next < rowCurvature && ridges.length < MOST_STAGES;
    next *= RIDGE_FALL
  )
    ridges.unshift(next);
  return ridges;
}

/** Whether it is a built-in loss with a ridge and nothing else, which always has one z*. */
export function isRidgeProblem({ loss, regularizer }: UnsolvedProblem): boolean {
  return !loss && isPlainRidge(regularizer) && regularizer.ridge > 0 && !regularizer.l1;
}

function solveRidgeProblem(problem: UnsolvedProblem): Float64Array | null {
  let start: Float64Array = new Float64Array(problem.dimension);
  for (const ridge of earlierRidges(problem))
    start = minimize(smoothData({ ...problem, regularizer: { ridge } }), start) ?? start;
  return minimize(smoothData(problem), start);
}

/** Curvature below this share of the typical one counts as none. */
const FLAT = 1e-9;

function landscapeOf(problem: UnsolvedProblem, start: Float64Array): Landscape {
  const { data, weight, regularizer, dimension, divisor } = problem;
  const [loss, scores] = [lossOf(problem), scoresOf(data, start)];
  const { value } = functionsOf(lossFormulaOf(problem));
  const meanSize = (of: typeof value): number =>
    scores.reduce((sum, score, row) => sum + (Math.abs(of(score, data.targets[row])) % Infinity || 0), 0) /
    scores.length;
  const typical = meanSize(loss.curvature) || meanSize(loss.slope) || 1;
  const slope = meanSize(loss.slope);
  const weights = scores.map(() => weight * typical);
  return {
    smooth: smoothData(problem),
    l1: divisor * (regularizer.l1 ?? 0),
    covered: coveredBy(regularizer, dimension),
    scales: gramDiagonal(data, weights, new Float64Array(dimension)).map((own) => own + regularizer.ridge || divisor),
    leastDamping: strongConvexityOf(problem) ? 1e-30 : FLAT / 10,
    tolerance:
      Number.EPSILON * weight * scores.length * ((problem.loss ? meanSize(value) : 0) + (slope * slope) / typical || 1),
  };
}

/** Kinks are rounded off over widths that fall tenfold. Narrower ones would leave too few digits in a slope. */
const BLURS = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

/** Once the width is small, the minimum moves along a line as it shrinks, and that line ends at z*. */
function descendPastKinks(
  problem: UnsolvedProblem,
  landscape: Landscape,
  start: Float64Array,
): (Solution & { landscape: Landscape }) | null {
  let found: (Solution & { landscape: Landscape }) | null = null;
  let before: Float64Array | undefined;
  for (const blur of BLURS) {
    const smoothed = { ...landscape, smooth: smoothData(problem, blur) };
    const z = descend(smoothed, start);
    if (!z) continue;
    const onward = (share: number): Float64Array =>
      z.map((value, c) => value && value + share * (value - (before ?? z)[c]));
    const optimum = onward(1 / 9);
    const moved: Float64Array = optimum.map((value, c) => value - (found?.optimum[c] ?? 0));
    found = { optimum, optimumError: Math.sqrt(dot(moved, moved)), landscape: smoothed };
    [start, before] = [onward(1 / 10), z];
  }
  return found;
}

/** Whether F rises in every direction from a stationary point. Where that cannot be checked, it is not assumed. */
function isStrictMinimum(
  problem: UnsolvedProblem,
  { smooth, l1, covered, scales }: Landscape,
  z: Float64Array,
): boolean {
  const [gradient, curvature] = [smooth.gradient(z), smooth.curvature(z)];
  const isHeld = (c: number): boolean =>
    (isConvex(problem) && problem.regularizer.ridge > 0) || (z[c] === 0 && Math.abs(gradient[c]) < l1 * (1 - FLAT));
  const places = [...z.keys()].filter((c) => c >= covered || !isHeld(c));
  if (places.length > 2 * LIMITS.dimension) return !isConvex(problem);
  let matrix: Triangle = zeroTriangle(places.length);
  if (smooth.products(z.length) < places.length) matrix = submatrix(curvature.matrix(), places);
  else
    places.forEach((place, r) => {
      const column = curvature.times(z.map((_, c) => Number(c === place)));
      places.forEach((other, c) => (matrix.entries[r * places.length + c] = column[other]));
    });
  places.forEach((place, r) => {
    const at = r * places.length + r;
    matrix.entries[at] -= FLAT * Math.max(scales[place], matrix.entries[at]);
  });
  return cholesky(matrix, {}) !== null;
}

/**
 * Null if doubles cannot find a z* that must exist.
 * @param start where the search begins. It matters only if F is not convex, or not finite everywhere.
 */
export function findOptimum(problem: UnsolvedProblem, start?: Float64Array): Solution | null {
  const { dimension, loss, regularizer } = problem;
  if (isRidgeProblem(problem)) {
    const optimum = solveRidgeProblem(problem);
    return optimum && { optimum };
  }
  const hasKinks = loss?.slopeJumps || regularizer.written?.slopeJumps;
  const [zeros, ones] = [new Float64Array(dimension), new Float64Array(dimension).fill(1)];
  const smooth = smoothData(problem);
  const starts = (isConvex(problem) ? [zeros, start, ones] : [start, zeros, ones]).filter(
    (z, at, all): z is Float64Array =>
      z !== undefined &&
      !all.slice(0, at).some((earlier) => earlier?.every((value, c) => value === z[c])) &&
      smooth.gradient(z).every(Number.isFinite),
  );
  let fallback: Solution | undefined;
  // A start may be a saddle, which no slope leads away from.
  for (const first of isConvex(problem) ? starts.slice(0, 1) : starts) {
    const landscape = landscapeOf(problem, first);
    const optimum = hasKinks ? null : descend(landscape, first);
    const found = hasKinks ? descendPastKinks(problem, landscape, first) : optimum && { optimum, landscape };
    if (!found) continue;
    const { landscape: last, ...solution } = found;
    if (strongConvexityOf(problem) || isStrictMinimum(problem, last, found.optimum))
      return isConvex(problem) ? solution : { ...solution, caveat: 'stationary' };
    fallback ??= { ...solution, caveat: 'not-single' };
  }
  return fallback ?? (strongConvexityOf(problem) ? null : { optimum: zeros, caveat: 'missing' });
}
