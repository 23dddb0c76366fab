// Links whose receiver keeps the newest value.
import { outStart, pairStart, sources } from '../graph';
import { entry, get, highHalf, lowHalf, put, realMask, VECTOR } from '../lanes';
import { estimates, FIRST, reserve, stride } from '../memory';
import { fatesIn } from '../network';
import { agents, dimension, links, maxDelay, pairs } from '../settings';

/** For each link, starting as its sender's starting point. */
export let newest: usize = 0;
/** For each pair, how many rounds ago its newest values were sent. */
let ages: usize = 0;
let history: usize = 0;

/** What the agents send in round t. */
@inline
export function sentIn(t: u32): usize {
  return history + (t % maxDelay) * agents * stride;
}

export function layOutNewest(): void {
  newest = reserve(links, stride);
  ages = reserve(pairs, VECTOR);
  history = reserve(<f64>maxDelay * agents, stride);
}

export function startNewest(): void {
  memory.fill(ages, 0x7f, pairs * VECTOR);
  for (let link: usize = 0; link < links; link++)
    memory.copy(newest + link * stride, estimates + entry(sources, link) * stride, stride);
}


@inline
function replace(link: usize, value: usize, arrives: v128): void {
  const mask = realMask(arrives);
  for (let c = FIRST, kept = newest + link * stride; c < FIRST + dimension * VECTOR; c += VECTOR) {
    put(kept + c, v128.bitselect(get(value + c), get(kept + c), mask));
  }
}

/** Takes in what arrives in round t, but for values that have been overtaken. It comes before `sentIn(t)` is written. */
export function receiveNewest(t: u32): void {
  for (let at = ages; at < ages + pairs * VECTOR; at += VECTOR) put(at, i16x8.add_sat_s(get(at), i16x8.splat(1)));
  for (let delay = min(t, maxDelay); delay > 0; delay--) {
    const age = i16x8.splat(<i16>delay);
    const fates = fatesIn(t - delay);
    const values = sentIn(t - delay);
    for (let agent: usize = 0; agent < agents; agent++) {
      let pair = entry(pairStart, agent) * VECTOR;
      for (let link = entry(outStart, agent), end = entry(outStart, agent + 1); link < end; link += 2, pair += VECTOR) {
        const arrives = v128.and(i16x8.eq(get(fates + pair), age), i16x8.lt_s(age, get(ages + pair)));
        if (maxDelay > 3 && !v128.any_true(arrives)) continue;
        put(ages + pair, v128.bitselect(age, get(ages + pair), arrives));
        replace(link, values + agent * stride, lowHalf(arrives));
        if (link + 1 < end) replace(link + 1, values + agent * stride, highHalf(arrives));
      }
    }
  }
}
