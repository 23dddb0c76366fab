// Σ_j W_ij (v_j − v_i) for all agents at once, where every link brings its value in every round. It goes a quad of
// components at a time, so that all the agents' values stay in the nearest cache.
//
// Values are measured from the point of their range that is nearest to 0. Agents that all agree then stay so to the last
// bit, as they do when each difference is taken, and a component that is 0 for an agent and its neighbours stays 0.
import { inStart } from '../graph';
import {
  add,
  all,
  clamp,
  entry,
  get,
  mul,
  mulAdd,
  pinned,
  put,
  putQuad,
  QUAD,
  REAL,
  shared,
  sub,
  VECTOR,
  zero,
} from '../lanes';
import { reserve } from '../memory';
import { agents, commonWeight, mixesAtOnce } from '../settings';
import { Channel, IN_LINK, sourceOf, weights } from './records';

/** A quad for each agent. */
let offsets: usize = 0;
/** What each agent's in-links weigh together. */
let heardWeights: usize = 0;
const scratch = memory.data(<i32>QUAD, 64);

export function layOutMixing(): void {
  offsets = reserve(mixesAtOnce ? agents : 0, QUAD);
  heardWeights = reserve(mixesAtOnce ? agents : 0, REAL);
}

export function prepareMixing(): void {
  for (let agent: usize = 0; mixesAtOnce && agent < agents; agent++) {
    let sum: f64 = 0;
    for (let j = entry(inStart, agent); j < entry(inStart, agent + 1); j++) sum += load<Real>(weights + j * REAL);
    store<Real>(heardWeights + agent * REAL, <Real>sum);
  }
}

/** Fills `offsets`, two vectors of a quad at a time, and leaves their sums over the agents at `sums`. */
function measureFromRange(first: usize, step: usize, to: usize, sums: usize): void {
  const end = first + agents * step;
  let lowA = get(first);
  let lowB = get(first + VECTOR);
  let highA = lowA;
  let highB = lowB;
  let at = first;
  do {
    lowA = v128.pmin<Real>(lowA, get(at));
    highA = v128.pmax<Real>(highA, get(at));
    lowB = v128.pmin<Real>(lowB, get(at + VECTOR));
    highB = v128.pmax<Real>(highB, get(at + VECTOR));
  } while ((at += step) < end);
  const a = clamp(zero(), lowA, highA);
  const b = clamp(zero(), lowB, highB);
  let sumA = zero();
  let sumB = sumA;
  at = first;
  do {
    const offsetA = sub(get(at), a);
    const offsetB = sub(get(at + VECTOR), b);
    put(to, offsetA);
    put(to + VECTOR, offsetB);
    sumA = add(sumA, offsetA);
    sumB = add(sumB, offsetB);
    to += QUAD;
  } while ((at += step) < end);
  put(sums, sumA);
  put(sums + VECTOR, sumB);
}

function pullByLinks(channel: Channel, mailbox: usize): void {
  const from = offsets;
  let link = channel.inLinks;
  let weightAt = weights;
  for (let agent: usize = 0; agent < agents; agent++, mailbox += channel.bytes) {
    const own = from + agent * QUAD;
    const lost = v128.neg<Real>(shared(heardWeights + agent * REAL));
    let a = mul(lost, get(own));
    let b = mul(lost, get(own + VECTOR));
    let c = mul(lost, get(own + 2 * VECTOR));
    let d = mul(lost, get(own + 3 * VECTOR));
    const end = channel.inLinks + entry(inStart, agent + 1) * IN_LINK;
    do {
      const theirs = from + sourceOf(link) * QUAD;
      const weight = shared(weightAt);
      a = mulAdd(a, weight, get(theirs));
      b = mulAdd(b, weight, get(theirs + VECTOR));
      c = mulAdd(c, weight, get(theirs + 2 * VECTOR));
      d = mulAdd(d, weight, get(theirs + 3 * VECTOR));
      weightAt += REAL;
    } while ((link += IN_LINK) < end);
    putQuad(mailbox, a, b, c, d);
  }
}

/** On a complete graph whose links all weigh w, it is w·(Σ_j v_j − n·v_i). */
function pullToMean(mailbox: usize, step: usize): void {
  const weight = pinned(all(commonWeight));
  const count = pinned(all(agents));
  for (let own = offsets, end = own + agents * QUAD; own < end; own += QUAD, mailbox += step) {
    for (let c: usize = 0; c < QUAD; c += VECTOR)
      put(mailbox + c, mul(weight, sub(get(scratch + c), mul(count, get(own + c)))));
  }
}

export function mixAtOnce(channel: Channel): void {
  for (let quad: usize = 0; quad < channel.bytes; quad += QUAD) {
    for (let half: usize = 0; half < QUAD; half += 2 * VECTOR)
      measureFromRange(channel.outbox + quad + half, channel.bytes, offsets + half, scratch + half);
    if (commonWeight) pullToMean(channel.kept + quad, channel.bytes);
    else pullByLinks(channel, channel.kept + quad);
  }
}
