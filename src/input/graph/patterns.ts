import type { Graph } from '../../model/graph/graph.js';
import { checkLinkCount, LinkList } from '../../model/graph/link-list.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import type { PatternSpec } from './specs.js';

/** The graphs that take no random draws. `key` is where the experiment gives the graph. */
export function patternGraph(spec: PatternSpec, key: string, notify: Notify): Graph {
  const { agents } = spec;
  switch (spec.kind) {
    case 'cycle':
      return circulant(agents, [1, agents - 1], key);
    case 'directed-cycle':
      return circulant(agents, [1], key);
    case 'complete':
      return circulant(
        agents,
        Array.from({ length: agents - 1 }, (_, index) => index + 1),
        key,
      );
    case 'exponential': {
      const hops = [];
      for (let hop = 1; hop < agents; hop *= 2) hops.push(hop);
      return circulant(agents, hops, key);
    }
    case 'path':
      return lattice(agents, agents, false);
    case 'star':
    case 'tree': {
      const links = new LinkList();
      for (let agent = 1; agent < agents; agent++)
        links.addBothWays(spec.kind === 'star' ? 0 : (agent - 1) >> 1, agent);
      return links.toGraph(agents);
    }
    case 'grid':
    case 'torus': {
      const columns = spec.columns ?? squarestColumns(agents);
      if (spec.kind === 'torus' && agents % columns !== 0) {
        const reason = `${agents} agents do not fill rows of ${columns}`;
        throw new InputError(`${key}.columns`, reason, 'Give a divisor of the number of agents, or leave it out.');
      }
      if (columns >= agents && agents > 3) {
        notify({ level: 'warning', text: `The ${spec.kind} of ${agents} agents has a single row.` });
      }
      return lattice(agents, columns, spec.kind === 'torus');
    }
  }
}

/** Agent i sends to i + hop, modulo the number of agents, for each hop. */
function circulant(agents: number, hops: number[], key: string): Graph {
  checkLinkCount(agents * hops.length, `${key}.agents`);
  const links = new LinkList();
  for (let agent = 0; agent < agents; agent++) for (const hop of hops) links.add(agent, (agent + hop) % agents);
  return links.toGraph(agents);
}

function squarestColumns(agents: number): number {
  let rows = Math.floor(Math.sqrt(agents));
  while (agents % rows !== 0) rows--;
  return agents / rows;
}

/** Agents fill the rows in order, and are linked both ways to the next in their row and in their column. */
function lattice(agents: number, columns: number, wraps: boolean): Graph {
  const links = new LinkList();
  for (let agent = 0; agent < agents; agent++) {
    const column = agent % columns;
    if (column + 1 < columns && agent + 1 < agents) links.addBothWays(agent, agent + 1);
    else if (wraps) links.addBothWays(agent, agent - column);
    if (wraps || agent + columns < agents) links.addBothWays(agent, (agent + columns) % agents);
  }
  return links.toGraph(agents);
}
