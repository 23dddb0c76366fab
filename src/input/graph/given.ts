import { isUndirected, largestComponent, unreachablePair } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { forEachLink, LinkList } from '../../model/graph/link-list.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { counted, quote } from '../../support/wording.js';
import type { InputFiles } from '../files.js';
import type { Revise } from '../revisions.js';
import { readGraphFile } from './formats/read.js';
import { NamedLinks } from './named-links.js';
import { type NamedGraph, nameOf } from './names.js';
import type { GivenSpec } from './specs.js';
import { directionWarning, isWeighted } from './weights.js';

export interface GivenContext {
  files: InputFiles;
  notify: Notify;
  /** Whether the experiment mixes with the file's own weights, so that no note calls them unused. */
  usesWeights?: boolean;
  revise?: Revise;
}

const NAMES_SHOWN = 3;

/** The graph of a file or of `links`, connected or not. Says what was read. */
export async function givenGraph(
  spec: GivenSpec,
  key: string,
  { files, notify, usesWeights = false, revise }: GivenContext,
): Promise<NamedGraph> {
  const found = spec.kind === 'file' ? await readGraphFile(spec, key, files, notify) : new NamedLinks(`${key}.links`);
  if (spec.kind === 'links') {
    for (const [from, to] of spec.links) found.link(found.node(String(from)), found.node(String(to)));
  }
  const { repeats, ...named } = found.toGraph(spec.undirected, spec.kind === 'file' && spec.transpose);
  const { graph, names } = named;
  const { place, conflict } = found;
  // The weight that an agent gives itself is no link that was dropped.
  const loops = usesWeights && named.weights ? 0 : found.loops;
  if (usesWeights && named.weights && conflict) {
    const reason = `the link from ${conflict.map(quote).join(' to ')} is listed with two different weights`;
    throw new InputError(place, reason, 'Keep one of them.');
  }
  if (usesWeights && found.gap) {
    const reason = `the link from ${found.gap.map(quote).join(' to ')} has no number for a weight, though others have`;
    throw new InputError(place, reason, 'Give every link one, or leave `weights` out.');
  }
  if (spec.kind === 'file') {
    for (const revision of found.revisions) revise?.(spec, revision);
    if (found.isMatrix) found.remarks.push(spec.transpose ? 'columns send to rows' : 'rows send to columns');
    else if (spec.transpose) found.remarks.push('every link reversed');
    if (!usesWeights && isWeighted(named)) found.remarks.push('weights are not used');
    const shown = names.map((_, agent) => agent).filter((agent) => agent < NAMES_SHOWN || agent === names.length - 1);
    const sample = shown.map((agent, at) => (agent > at ? '… ' : '') + nameOf(names, agent)).join(', ');
    const direction = isUndirected(graph) ? 'each with its reverse' : 'not all with their reverse';
    const size = `${counted(graph.agents, 'agent')} (${sample}) and ${counted(graph.targets.length, 'link')}`;
    notify({ level: 'info', text: `${place}: ${size}, ${direction}; read as ${found.remarks.join('; ')}.` });
  }
  const dropped = [loops && counted(loops, 'self-loop'), repeats && counted(repeats, 'repeated link')].filter(Boolean);
  if (dropped.length > 0) notify({ level: 'info', text: `${place}: dropped ${dropped.join(' and ')}.` });
  for (const text of found.warnings) notify({ level: 'warning', text });
  if (spec.kind === 'file' && found.isMatrix) directionWarning(named, spec, usesWeights).forEach(notify);
  return named;
}

function bothWays(graph: Graph): Graph {
  const links = new LinkList();
  forEachLink(graph, (from, to) => {
    links.add(from, to);
    links.add(to, from);
  });
  return links.toGraph(graph.agents);
}

/** The graph if it is strongly connected, else its largest strong component where that is asked for. */
export function connectedPart(named: NamedGraph, spec: GivenSpec, notify: Notify): NamedGraph {
  const { graph, names, weights } = named;
  const pair = unreachablePair(graph);
  if (!pair) return named;
  const place = spec.kind === 'file' ? spec.file : 'graph.links';
  const members = largestComponent(graph);
  if (spec.component !== 'largest' || members.length === 1) {
    const remedies = [
      !unreachablePair(bothWays(graph)) && 'set `undirected: true` if each link also works in reverse',
      members.length > 1 && `set \`component: largest\` to keep the ${members.length} agents that all reach each other`,
    ].filter(Boolean);
    throw new InputError(
      place,
      `the graph is not strongly connected: no path leads from ${nameOf(names, pair[0])} to ${nameOf(names, pair[1])}`,
      members.length > 1
        ? `Add links, or under \`graph\` ${remedies.join(', or ')}.`
        : `${['Add links', ...remedies].join(', or ')}; \`component: largest\` would keep a single agent.`,
    );
  }
  const renumbered = new Int32Array(graph.agents).fill(-1);
  members.forEach((agent, number) => (renumbered[agent] = number));
  const links = new LinkList();
  const kept: number[] = [];
  forEachLink(graph, (from, to, link) => {
    if (renumbered[from] < 0 || renumbered[to] < 0) return;
    links.add(renumbered[from], renumbered[to]);
    kept.push(link);
  });
  const size = `${members.length} of ${graph.agents} agents and ${links.length} of ${graph.targets.length} links`;
  notify({ level: 'info', text: `${place}: kept the largest strongly connected component, ${size}.` });
  const part: NamedGraph = {
    graph: links.toGraph(members.length),
    names: names && Array.from(members, (agent) => names[agent]),
  };
  if (!weights) return part;
  // The members are in ascending order, so the links that are kept stay in theirs.
  const own = Float64Array.from(members, (agent) => weights.own[agent]);
  return { ...part, weights: { ...weights, own, links: Float64Array.from(kept, (link) => weights.links[link]) } };
}
