import { checkLinkCount } from '../../../model/graph/link-list.js';
import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/wording.js';
import type { NamedLinks } from '../named-links.js';

export interface Edge {
  line: number;
  source?: string;
  target?: string;
  /** Overrides the graph's own declaration. */
  directed?: boolean;
  /** As it is written. */
  weight?: string;
}

/** The nodes and edges of a format that declares each node, before or after the edges that use it. */
export class Declarations {
  private readonly edges: Edge[] = [];

  constructor(private readonly found: NamedLinks) {}

  error(line: number, reason: string, remedy: string): InputError {
    return new InputError(`${this.found.place}:${line}`, reason, remedy);
  }

  node(line: number, id: string | undefined, label?: string): void {
    if (!id) throw this.error(line, 'this node has no id', 'Give every node an id.');
    if (this.found.has(id)) throw this.error(line, `two nodes have the id ${quote(id)}`, 'Give each its own.');
    const node = this.found.node(id);
    if (label) this.found.labels.set(node, label);
  }

  edge(edge: Edge): void {
    checkLinkCount(this.edges.push(edge), this.found.place);
  }

  finish(format: string, directedByDefault: boolean, usualWeight?: string): void {
    const directions = new Set<string>();
    for (const { line, source, target, directed = directedByDefault, weight = usualWeight } of this.edges) {
      const [from, to] = [source, target].map((id) => {
        if (id === undefined) throw this.error(line, 'this edge lacks a source or a target', 'Give it both.');
        if (this.found.has(id)) return this.found.node(id);
        throw this.error(line, `this edge names ${quote(id)}, which is no node's id`, 'Declare that node.');
      });
      this.found.link(from, to, !directed, weight === undefined ? NaN : this.found.weight(weight.trim()));
      directions.add(directed ? 'directed' : 'undirected');
    }
    this.found.remarks.push(`${format} with ${[...directions].join(' and ') || 'no'} edges`);
  }
}
