import { type Graph, inLinksOf } from './graph.js';

function reversed(graph: Graph): Graph {
  const { inStart, inLinks, sources } = inLinksOf(graph);
  return { agents: graph.agents, outStart: inStart, targets: inLinks.map((link) => sources[link]), schedule: null };
}

/** The fewest hops from one agent to each, or −1 where there is no path. */
export function distancesFrom({ agents, outStart, targets }: Graph, start: number): Int32Array {
  const distances = new Int32Array(agents).fill(-1);
  const queue = new Uint32Array(agents);
  queue[0] = start;
  distances[start] = 0;
  for (let head = 0, tail = 1; head < tail && tail < agents; head++) {
    const agent = queue[head];
    for (let link = outStart[agent]; link < outStart[agent + 1]; link++) {
      if (distances[targets[link]] >= 0) continue;
      distances[targets[link]] = distances[agent] + 1;
      queue[tail++] = targets[link];
    }
  }
  return distances;
}

/** Two agents with no path from the first to the second; null if the graph is strongly connected. */
export function unreachablePair(graph: Graph): [number, number] | null {
  const unreached = distancesFrom(graph, 0).indexOf(-1);
  if (unreached >= 0) return [0, unreached];
  const unheard = distancesFrom(reversed(graph), 0).indexOf(-1);
  return unheard >= 0 ? [unheard, 0] : null;
}

/** Visits the unseen agents that `start` leads to, depth first, and lists each as it is finished. */
function searchFrom({ outStart, targets }: Graph, start: number, seen: Uint8Array, finished: number[]): void {
  if (seen[start]) return;
  seen[start] = 1;
  const path = [start];
  const nextLinks = [outStart[start]];
  while (path.length > 0) {
    const agent = path[path.length - 1];
    const link = nextLinks[path.length - 1]++;
    if (link === outStart[agent + 1]) {
      finished.push(agent);
      path.pop();
      nextLinks.pop();
    } else if (!seen[targets[link]]) {
      seen[targets[link]] = 1;
      path.push(targets[link]);
      nextLinks.push(outStart[targets[link]]);
    }
  }
}

/** The agents of the largest strong component, ascending, by Kosaraju's method. A tie goes to the lowest agent. */
export function largestComponent(graph: Graph): Uint32Array {
  const order: number[] = [];
  const seen = new Uint8Array(graph.agents);
  for (let agent = 0; agent < graph.agents; agent++) searchFrom(graph, agent, seen, order);
  const backwards = reversed(graph);
  let largest = new Uint32Array(0);
  seen.fill(0);
  for (const agent of order.reverse()) {
    const component: number[] = [];
    searchFrom(backwards, agent, seen, component);
    if (component.length < largest.length) continue;
    const members = Uint32Array.from(component).sort();
    if (members.length > largest.length || members[0] < largest[0]) largest = members;
  }
  return largest;
}

/** Whether each link has its reverse, in the same rounds. */
export function isUndirected(graph: Graph): boolean {
  const { outStart, targets, schedule } = graph;
  const { inStart, inLinks, sources } = inLinksOf(graph);
  if (inStart.some((start, agent) => start !== outStart[agent])) return false;
  // Both lists of an agent's neighbours ascend, so its e-th in-link must be the reverse of its e-th out-link.
  for (let link = 0; link < targets.length; link++) {
    if (sources[inLinks[link]] !== targets[link]) return false;
    for (let row = 0; schedule && row < schedule.present.length; row += targets.length)
      if (schedule.present[row + link] !== schedule.present[row + inLinks[link]]) return false;
  }
  return true;
}
