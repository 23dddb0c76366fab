import { LinkList } from '../../model/graph/link-list.js';
import type { Sfc32 } from '../../model/random.js';

/**
 * Each ordered pair, or each unordered one, is linked with this probability. Jumping from link to link keeps the cost
 * in proportion to them.
 */
export function drawIndependentLinks(agents: number, probability: number, stream: Sfc32, undirected = false): LinkList {
  const links = new LinkList();
  const logAbsent = Math.log1p(-probability);
  for (let pair = -1; probability > 0;) {
    pair += 1 + Math.floor(Math.log(stream.uniform()) / logAbsent);
    if (pair >= agents * (agents - 1)) break;
    const from = Math.floor(pair / (agents - 1));
    const other = pair % (agents - 1);
    if (!undirected) links.add(from, other < from ? other : other + 1);
    else if (other < from) links.addBothWays(from, other);
  }
  return links;
}

/** Uniform points in the unit square, linked both ways within the radius. Only neighbouring cells are compared. */
export function drawGeometric(agents: number, radius: number, stream: Sfc32): LinkList {
  const side = Math.max(1, Math.floor(Math.min(1 / radius, Math.sqrt(agents))));
  const lastInCell = new Int32Array(side * side).fill(-1);
  const previousInCell = new Int32Array(agents);
  const xs = new Float64Array(agents);
  const ys = new Float64Array(agents);
  const links = new LinkList();
  for (let agent = 0; agent < agents; agent++) {
    xs[agent] = stream.uniform();
    ys[agent] = stream.uniform();
    const row = Math.floor(ys[agent] * side);
    const column = Math.floor(xs[agent] * side);
    for (let r = Math.max(row - 1, 0); r < Math.min(row + 2, side); r++) {
      for (let c = Math.max(column - 1, 0); c < Math.min(column + 2, side); c++) {
        for (let other = lastInCell[r * side + c]; other >= 0; other = previousInCell[other]) {
          const dx = xs[agent] - xs[other];
          const dy = ys[agent] - ys[other];
          if (dx * dx + dy * dy <= radius * radius) links.addBothWays(agent, other);
        }
      }
    }
    previousInCell[agent] = lastInCell[row * side + column];
    lastInCell[row * side + column] = agent;
  }
  return links;
}

/** Unordered pairs of different agents. */
class Pairs {
  private readonly keys = new Set<number>();

  constructor(private readonly agents: number) {}

  isFree(a: number, b: number): boolean {
    return a !== b && !this.keys.has(this.key(a, b));
  }

  add(a: number, b: number): void {
    this.keys.add(this.key(a, b));
  }

  delete(a: number, b: number): void {
    this.keys.delete(this.key(a, b));
  }

  links(): LinkList {
    const links = new LinkList();
    for (const key of this.keys) links.addBothWays(Math.floor(key / this.agents), key % this.agents);
    return links;
  }

  complement(): LinkList {
    const links = new LinkList();
    for (let a = 0; a < this.agents; a++) for (let b = 0; b < a; b++) if (this.isFree(a, b)) links.addBothWays(a, b);
    return links;
  }

  private key(a: number, b: number): number {
    return Math.min(a, b) * this.agents + Math.max(a, b);
  }
}

/** Watts and Strogatz: a ring of `degree` nearest neighbours, each edge's far end then moved with this probability. */
export function drawSmallWorld(agents: number, degree: number, probability: number, stream: Sfc32): LinkList {
  const pairs = new Pairs(agents);
  const degrees = new Uint32Array(agents).fill(degree);
  for (let hop = 1; hop <= degree / 2; hop++) for (let a = 0; a < agents; a++) pairs.add(a, (a + hop) % agents);
  for (let hop = 1; hop <= degree / 2; hop++) {
    for (let a = 0; a < agents; a++) {
      if (stream.uniform() >= probability || degrees[a] >= agents - 1) continue;
      let b = stream.below(agents);
      while (!pairs.isFree(a, b)) b = stream.below(agents);
      pairs.delete(a, (a + hop) % agents);
      degrees[(a + hop) % agents]--;
      pairs.add(a, b);
      degrees[b]++;
    }
  }
  return pairs.links();
}

/** Each agent `copies` times, in random order. */
function shuffledAgents(agents: number, copies: number, stream: Sfc32): Uint32Array {
  const order = new Uint32Array(agents * copies);
  for (let index = 0; index < order.length; index++) {
    const other = stream.below(index + 1);
    order[index] = order[other];
    order[other] = index % agents;
  }
  return order;
}

export function drawRegular(agents: number, degree: number, stream: Sfc32): LinkList {
  if (degree === 2) {
    // The connected graphs of degree 2 are the rings, which pairing seldom finds.
    const links = new LinkList();
    shuffledAgents(agents, 1, stream).forEach((agent, at, ring) => links.addBothWays(agent, ring[(at + 1) % agents]));
    return links;
  }
  const dense = 2 * degree >= agents;
  for (;;) {
    const pairs = pairUp(agents, dense ? agents - 1 - degree : degree, stream);
    if (pairs) return dense ? pairs.complement() : pairs.links();
  }
}

/** At half density or less, about one try in four succeeds. */
const SWITCH_TRIES = 200;

/** Pairs the agents' link ends at random, and mends a loop or a repeat by switching ends with another pair. */
function pairUp(agents: number, degree: number, stream: Sfc32): Pairs | null {
  const ends = shuffledAgents(agents, degree, stream);
  const pairs = new Pairs(agents);
  for (let at = 0; at < ends.length; at += 2) {
    for (let tries = 0; !pairs.isFree(ends[at], ends[at + 1]); tries++) {
      if (tries === SWITCH_TRIES) return null;
      const other = stream.below(ends.length);
      if (other < at) {
        const partner = ends[other ^ 1];
        if (!pairs.isFree(ends[at], ends[other]) || !pairs.isFree(partner, ends[at + 1])) continue;
        pairs.delete(partner, ends[other]);
        pairs.add(partner, ends[at + 1]);
      }
      [ends[other], ends[at + 1]] = [ends[at + 1], ends[other]];
    }
    pairs.add(ends[at], ends[at + 1]);
  }
  return pairs;
}
