// W(k) on a graph that changes, as `weightsIn` of src/model/graph/weights.ts defines it.
import { inStart } from '../graph';
import { add, all, div, entry, get, put, REAL, shared, sub, VECTOR, zero } from '../lanes';
import { reserve } from '../memory';
import { fatesIn, NOT_SENT } from '../network';
import { agents, links, weightEnds, weightPeriod } from '../settings';
import { fateOf, IN_LINK, inLinkRecords, sourceOf } from './records';

/** Input: a Real for each in-link in each round of the period. */
export let weightTable: usize = 0;
/** A vector for each in-link, and one for each agent. */
export let roundWeights: usize = 0;
export let ownRoundWeights: usize = 0;
let inDegrees: usize = 0;

export function layOutWeights(): void {
  weightTable = reserve(<f64>weightPeriod * links, REAL);
  roundWeights = reserve(weightPeriod ? links : 0, VECTOR);
  ownRoundWeights = reserve(weightPeriod ? agents : 0, VECTOR);
  inDegrees = reserve(weightPeriod ? agents : 0, VECTOR);
}

/** Where links come and go. */
@inline
export function exists(record: usize, fates: usize): v128 {
  return i32x4.ne(fateOf(record, fates), i32x4.splat(NOT_SENT));
}

export function weighRound(t: u32): void {
  const fates = fatesIn(t);
  const table = weightTable + (t % weightPeriod) * links * REAL;
  for (let agent: usize = 0, j: usize = 0; weightEnds && agent < agents; agent++) {
    let degree = zero();
    for (const end = entry(inStart, agent + 1); j < end; j++)
      degree = add(degree, v128.and(exists(inLinkRecords + j * IN_LINK, fates), all(1)));
    put(inDegrees + agent * VECTOR, degree);
  }
  for (let agent: usize = 0, j: usize = 0; agent < agents; agent++) {
    let own = all(1);
    for (const end = entry(inStart, agent + 1); j < end; j++) {
      const link = inLinkRecords + j * IN_LINK;
      const other = weightEnds == 2 ? sourceOf(link) : agent;
      const degree = v128.pmax<Real>(get(inDegrees + agent * VECTOR), get(inDegrees + other * VECTOR));
      const weight = v128.and(div(shared(table + j * REAL), add(degree, all(1))), exists(link, fates));
      put(roundWeights + j * VECTOR, weight);
      own = sub(own, weight);
    }
    put(ownRoundWeights + agent * VECTOR, own);
  }
}
