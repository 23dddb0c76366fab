// One round of push-sum with a step: x ← x − βg, split and send, take in the mail, z = x/y.
// With a gradient this is RASGP, and with β = 0 it is RAPS. It is written by hand since that is faster than their rules.
import { flagFrom, No, Yes } from '../constants';
import { add, all, div, get, mul, pinned, pinnedSize, put, putQuad, QUAD, sub, VECTOR, zero } from '../lanes';
import { countOutLinks, inboxStride, mailIn, routed, sendShares, shares, SPLIT, splits } from '../links/shares';
import { componentOf, putByTrial } from '../links/quad';
import { clear, estimates, gradients, reserve, stride } from '../memory';
import { awakeIn } from '../network';
import { agents, EVERY_ROUND, sleepPolicy, sleeps } from '../settings';
import { betas, chooseSteps } from '../steps';

/** y, then x − y·origin. */
export let masses: usize = 0;
/** Mail that came while its receiver slept. */
export let waiting: usize = 0;

export function layOutPushSum(): void {
  masses = reserve(agents, stride);
  waiting = reserve(agents, stride);
}

export function startPushSum(): void {
  memory.copy(masses, estimates, agents * stride);
  for (let agent: usize = 0; agent < agents; agent++) put(masses + agent * stride, all(1));
  clear(waiting, agents * stride);
}

/** The mail that a waking agent takes; a sleeping one's is left waiting. */
@inline
function take(mayRest: bool, box: usize, arrived: v128, awake: v128): v128 {
  if (!mayRest) return arrived;
  const mail = add(get(box), arrived);
  const taken = v128.and(mail, awake);
  put(box, v128.xor(mail, taken));
  return taken;
}

/** Only `every-round` changes a sleeping agent's x, and so only it must protect the stale z. */
@inline
function setEstimate(stale: bool, address: usize, z: v128, awake: v128): void {
  put(address, stale ? v128.bitselect(z, get(address), awake) : z);
}

/** One quad of every agent. The first holds y, and leaves 1/y in the estimate's spare place for the others. */
function mixQuad<First, MayRest, Stale, ByTrial>(quad: usize, t: u32, step: f64): void {
  const first = flagFrom<First>();
  const mayRest = flagFrom<MayRest>();
  const stale = flagFrom<Stale>();
  const byTrial = flagFrom<ByTrial>();
  const alpha = pinned(all(step));
  const one = pinned(all(1));
  const nothing = zero();
  const toGradient = pinnedSize(gradients - masses);
  const toEstimate = pinnedSize(estimates - masses);
  const toShare = pinnedSize(shares - masses);
  const toWaiting = pinnedSize(waiting - masses);
  const toBeta = pinnedSize(betas - awakeIn(t));
  const nextAgent = stride;
  const nextInbox = inboxStride;
  const end = pinnedSize(masses + quad + agents * stride);
  let mass = masses + quad;
  let inbox = mailIn(t) + quad;
  let split = splits;
  let mask = awakeIn(t);
  do {
    const awake = mayRest ? get(mask) : nothing;
    const beta = mayRest ? get(mask + toBeta) : alpha;
    const gradient = mass + toGradient;
    let a = first ? get(mass) : sub(get(mass), mul(beta, get(gradient)));
    let b = sub(get(mass + VECTOR), mul(beta, get(gradient + VECTOR)));
    let c = sub(get(mass + 2 * VECTOR), mul(beta, get(gradient + 2 * VECTOR)));
    let d = sub(get(mass + 3 * VECTOR), mul(beta, get(gradient + 3 * VECTOR)));

    const fraction = mayRest ? v128.and(get(split + VECTOR), awake) : get(split + VECTOR);
    const shareA = mul(a, fraction);
    const shareB = mul(b, fraction);
    const shareC = mul(c, fraction);
    const shareD = mul(d, fraction);
    // Keeping the remainder, not one more share, conserves mass although the fraction is rounded.
    const degree = get(split);
    a = sub(a, mul(degree, shareA));
    b = sub(b, mul(degree, shareB));
    c = sub(c, mul(degree, shareC));
    d = sub(d, mul(degree, shareD));
    if (byTrial) putByTrial(mass + toShare, shareA, shareB, shareC, shareD);
    else putQuad(mass + toShare, shareA, shareB, shareC, shareD);

    const p = get(inbox);
    const q = get(inbox + VECTOR);
    const r = get(inbox + 2 * VECTOR);
    const s = get(inbox + 3 * VECTOR);
    if (byTrial) putQuad(inbox, nothing, nothing, nothing, nothing);
    const box = mass + toWaiting;
    a = add(a, take(mayRest, box, byTrial ? componentOf(0, p, q, r, s) : p, awake));
    b = add(b, take(mayRest, box + VECTOR, byTrial ? componentOf(1, p, q, r, s) : q, awake));
    c = add(c, take(mayRest, box + 2 * VECTOR, byTrial ? componentOf(2, p, q, r, s) : r, awake));
    d = add(d, take(mayRest, box + 3 * VECTOR, byTrial ? componentOf(3, p, q, r, s) : s, awake));
    putQuad(mass, a, b, c, d);

    const estimate = mass + toEstimate;
    const perWeight = first ? div(one, a) : get(estimate - quad);
    if (first) put(estimate, perWeight);
    else setEstimate(stale, estimate, mul(a, perWeight), awake);
    setEstimate(stale, estimate + VECTOR, mul(b, perWeight), awake);
    setEstimate(stale, estimate + 2 * VECTOR, mul(c, perWeight), awake);
    setEstimate(stale, estimate + 3 * VECTOR, mul(d, perWeight), awake);
    inbox += nextInbox;
    split += SPLIT;
    mask += VECTOR;
    mass += nextAgent;
  } while (mass < end);
}

function mixQuads<MayRest, Stale, ByTrial>(t: u32, step: f64): void {
  mixQuad<Yes, MayRest, Stale, ByTrial>(0, t, step);
  for (let quad = QUAD; quad < stride; quad += QUAD) mixQuad<No, MayRest, Stale, ByTrial>(quad, t, step);
}

function mix<ByTrial>(t: u32, step: f64): void {
  if (!sleeps) mixQuads<No, No, ByTrial>(t, step);
  else if (sleepPolicy == EVERY_ROUND) mixQuads<Yes, Yes, ByTrial>(t, step);
  else mixQuads<Yes, No, ByTrial>(t, step);
}

/** `step` is α(k), and `gradients` must be filled. */
export function pushSumRound(t: u32, step: f64): void {
  if (sleeps) chooseSteps(step, awakeIn(t));
  countOutLinks(t);
  if (routed) mix<Yes>(t, step);
  else mix<No>(t, step);
  sendShares(t);
}
