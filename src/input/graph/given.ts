import { isUndirected, largestComponent, unreachablePair } from '../../model/graph/connectivity.js';
import { forEachLink, LinkList } from '../../model/graph/link-list.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { counted } from '../../support/wording.js';
import type { InputFiles } from '../files.js';
import { readGraphFile } from './formats/read.js';
import { NamedLinks } from './named-links.js';
import { type NamedGraph, nameOf } from './names.js';
import type { GivenSpec } from './specs.js';

const NAMES_SHOWN = 3;

/** The graph of a file or of `links`, connected or not. Says what was read. */
export async function givenGraph(
  spec: GivenSpec,
  key: string,
  { files, notify }: { files: InputFiles; notify: Notify },
): Promise<NamedGraph> {
  const found = spec.kind === 'file' ? await readGraphFile(spec, key, files, notify) : new NamedLinks(`${key}.links`);
  if (spec.kind === 'links') {
    for (const [from, to] of spec.links) found.link(found.node(String(from)), found.node(String(to)));
  }
  const { graph, names, repeats } = found.toGraph(spec.undirected);
  const { place, loops } = found;
  if (spec.kind === 'file') {
    const shown = names.map((_, agent) => agent).filter((agent) => agent < NAMES_SHOWN || agent === names.length - 1);
    const sample = shown.map((agent, at) => (agent > at ? '… ' : '') + nameOf(names, agent)).join(', ');
    const direction = isUndirected(graph) ? 'each with its reverse' : 'not all with their reverse';
    const size = `${counted(graph.agents, 'agent')} (${sample}) and ${counted(graph.targets.length, 'link')}`;
    notify({ level: 'info', text: `${place}: ${size}, ${direction}; read as ${found.remarks.join('; ')}.` });
  }
  const dropped = [loops && counted(loops, 'self-loop'), repeats && counted(repeats, 'repeated link')].filter(Boolean);
  if (dropped.length > 0) notify({ level: 'info', text: `${place}: dropped ${dropped.join(' and ')}.` });
  for (const text of found.warnings) notify({ level: 'warning', text });
  return { graph, names };
}

/** The graph if it is strongly connected, else its largest strong component where that is asked for. */
export function connectedPart({ graph, names }: NamedGraph, spec: GivenSpec, notify: Notify): NamedGraph {
  const pair = unreachablePair(graph);
  if (!pair) return { graph, names };
  const place = spec.kind === 'file' ? spec.file : 'graph.links';
  const members = largestComponent(graph);
  if (spec.component !== 'largest' || members.length === 1) {
    const remedies = [
      !isUndirected(graph) && 'set `undirected: true` if each link also works in reverse',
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
  forEachLink(graph, (from, to) => {
    if (renumbered[from] >= 0 && renumbered[to] >= 0) links.add(renumbered[from], renumbered[to]);
  });
  const size = `${members.length} of ${graph.agents} agents and ${links.length} of ${graph.targets.length} links`;
  notify({ level: 'info', text: `${place}: kept the largest strongly connected component, ${size}.` });
  return { graph: links.toGraph(members.length), names: names && Array.from(members, (agent) => names[agent]) };
}
