// The three metrics, squared and summed in doubles: a spike that f32 can hold may have a square that it cannot.
import { add, get, getDoubles, LANES, pinned, put, putQuad, QUAD, REAL, SINGLE, VECTOR, zero } from './lanes';
import { clear, clearSpareLanes, estimates, FIRST, reserve, stride } from './memory';
import { agents, centred, measuresAgents, measuresDistances, width } from './settings';

/** A double for each lane. */
const WIDE: usize = <usize>LANES * 8;

/** Output: the sums of error, agent-error and disagreement over the rounds of one call, WIDE apart. */
export const METRIC_SUMS: usize = 3;
export const metricSums = memory.data(<i32>(METRIC_SUMS * WIDE), 64);

const scratch = memory.data(<i32>VECTOR, 64);
let totals: usize = 0;
/** Input: z* as seen from the origin, in doubles. */
export let firstTarget: usize = 0;
/** The same, as perturbations have moved it. */
export let target: usize = 0;

export function layOutMetrics(): void {
  totals = reserve(2, stride);
  firstTarget = reserve(width, WIDE);
  target = reserve(width, WIDE);
}

export function startMetrics(): void {
  memory.copy(target, firstTarget, width * WIDE);
}

export function clearMetricSums(): void {
  clear(metricSums, METRIC_SUMS * WIDE);
}


@inline
function addDoubles(address: usize, value: v128): void {
  put(address, f64x2.add(get(address), value));
}


@inline
function squaredGap(a: v128, b: v128): v128 {
  const gap = f64x2.sub(a, b);
  return f64x2.mul(gap, gap);
}

export function moveTarget(component: usize, by: v128): void {
  put(scratch, by);
  for (let lane: usize = 0; lane < <usize>LANES; lane += VECTOR / 8)
    addDoubles(target + component * WIDE + lane * 8, getDoubles(scratch + lane * REAL));
}

function sumEstimates(): void {
  const step = stride;
  for (let quad: usize = 0; quad < step; quad += QUAD) {
    let a = zero();
    let b = a;
    let c = a;
    let d = a;
    for (let z = estimates + quad, end = z + agents * step; z < end; z += step) {
      a = add(a, get(z));
      b = add(b, get(z + VECTOR));
      c = add(c, get(z + 2 * VECTOR));
      d = add(d, get(z + 3 * VECTOR));
    }
    putQuad(totals + quad, a, b, c, d);
  }
}

/** Where estimates are far larger than their error, a sum in f32 would lose it. */
function sumInDoubles(): void {
  const step = stride;
  for (let first: usize = 0; first < step; first += 2 * VECTOR) {
    let a = zero();
    let b = a;
    let c = a;
    let d = a;
    for (let z = estimates + first, end = z + agents * step; z < end; z += step) {
      a = f64x2.add(a, getDoubles(z));
      b = f64x2.add(b, getDoubles(z + VECTOR / 2));
      c = f64x2.add(c, getDoubles(z + VECTOR));
      d = f64x2.add(d, getDoubles(z + (3 * VECTOR) / 2));
    }
    putQuad(totals + 2 * first, a, b, c, d);
  }
}

/** Some lanes of one component, in doubles throughout, since the disagreement may be far below the error. */
@inline
function measureAgents(first: usize, optimum: v128, sums: usize, perAgent: v128): void {
  const step = stride;
  const end = first + agents * step;
  let total = zero();
  for (let z = first; z < end; z += step) total = f64x2.add(total, getDoubles(z));
  const mean = f64x2.mul(total, perAgent);
  let spread = zero();
  for (let z = first; z < end; z += step) spread = f64x2.add(spread, squaredGap(getDoubles(z), mean));
  const disagreement = f64x2.mul(spread, perAgent);
  addDoubles(sums + WIDE, f64x2.add(disagreement, squaredGap(mean, optimum)));
  addDoubles(sums + 2 * WIDE, disagreement);
}

/** In the wide layout each lane sums over some of the components, and the host adds the lanes up. */
export function measure(): void {
  if (!measuresDistances) return;
  clearSpareLanes(estimates + FIRST, stride, agents);
  const perAgent = pinned(f64x2.splat(1 / <f64>agents));
  const inDoubles = SINGLE && !centred;
  if (inDoubles) sumInDoubles();
  else if (agents > 1) sumEstimates();
  const sum = agents > 1 ? totals : estimates;
  for (let lane: usize = 0; lane < <usize>LANES; lane += VECTOR / 8) {
    let error = zero();
    for (let c: usize = 0; c < width; c++) {
      const at = FIRST + c * VECTOR + lane * REAL;
      const optimum = get(target + c * WIDE + lane * 8);
      const total = inDoubles ? get(totals + 2 * at) : getDoubles(sum + at);
      error = f64x2.add(error, squaredGap(f64x2.mul(total, perAgent), optimum));
      if (measuresAgents) measureAgents(estimates + at, optimum, metricSums + lane * 8, perAgent);
    }
    addDoubles(metricSums + lane * 8, error);
  }
}
