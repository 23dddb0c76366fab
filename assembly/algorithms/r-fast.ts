// R-FAST: v_i = z_i − α·s_i is averaged with the in-neighbours', and s_i tracks ∇F by robust push-sum.
import { sampleGradients } from '../gradient';
import { inLinks, inStart } from '../graph';
import { add, all, div, entry, get, mul, put, QUAD, sub, VECTOR } from '../lanes';
import { collectArrivals, countOutLinks, sendShares, shares, SPLIT, splits } from '../links/mass';
import { newest, receiveNewest, sentIn } from '../links/newest';
import { turnByTrial } from '../links/quad';
import { clear, estimates, FIRST, gradients, reserve, stride } from '../memory';
import { awakeIn } from '../network';
import { agents, dimension, firstIteration } from '../settings';
import { stepAt } from '../steps';

let trackers: usize = 0;
let lastGradients: usize = 0;
let waiting: usize = 0;

export function layOutRFast(): void {
  trackers = reserve(agents, stride);
  lastGradients = reserve(agents, stride);
  waiting = reserve(agents, stride);
}

/** `gradients` holds the sample at the starting point. */
export function startRFast(): void {
  memory.copy(trackers, gradients, agents * stride);
  memory.copy(lastGradients, gradients, agents * stride);
  clear(waiting, agents * stride);
}

function average(agent: usize, step: v128, awake: v128, values: usize): void {
  const first = entry(inStart, agent);
  const last = entry(inStart, agent + 1);
  for (let c = FIRST; c < FIRST + dimension * VECTOR; c += VECTOR) {
    const at = agent * stride + c;
    let sum = sub(get(estimates + at), mul(step, get(trackers + at)));
    put(values + at, sum);
    for (let j = first; j < last; j++) sum = add(sum, get(newest + entry(inLinks, j) * stride + c));
    put(estimates + at, v128.bitselect(div(sum, all(last - first + 1)), get(estimates + at), awake));
  }
}

function track(agent: usize, awake: v128): void {
  const degree = get(splits + agent * SPLIT);
  const fraction = v128.and(get(splits + agent * SPLIT + VECTOR), awake);
  const end = (agent + 1) * stride;
  for (let at = agent * stride; at < end; at += VECTOR) {
    const gradient = v128.bitselect(get(gradients + at), get(lastGradients + at), awake);
    const tracker = add(
      add(get(trackers + at), v128.and(get(waiting + at), awake)),
      sub(gradient, get(lastGradients + at)),
    );
    const share = mul(tracker, fraction);
    put(waiting + at, v128.andnot(get(waiting + at), awake));
    put(lastGradients + at, gradient);
    put(trackers + at, sub(tracker, mul(degree, share)));
    put(shares + at, share);
  }
  for (let quad = agent * stride; quad < end; quad += QUAD) turnByTrial(shares + quad);
}

export function rFastRound(t: u32): void {
  const awake = awakeIn(t);
  const step = all(stepAt(firstIteration + t));
  receiveNewest(t);
  for (let agent: usize = 0; agent < agents; agent++) average(agent, step, get(awake + agent * VECTOR), sentIn(t));
  sampleGradients(awake);
  collectArrivals(t, waiting);
  countOutLinks(t);
  for (let agent: usize = 0; agent < agents; agent++) track(agent, get(awake + agent * VECTOR));
  sendShares(t);
}
