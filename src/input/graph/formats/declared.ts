import { checkLinkCount } from '../../../model/graph/link-list.js';
import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/wording.js';
import type { Listing } from '../listing.js';

interface Edge {
  line: number;
  source?: string;
  target?: string;
  /** Overrides the graph's own declaration. */
  directed?: boolean;
}

/** The nodes and edges of a format that declares each node, before or after the edges that use it. */
export class Declarations {
  private readonly edges: Edge[] = [];

  constructor(private readonly listing: Listing) {}

  error(line: number, reason: string, remedy: string): InputError {
    return new InputError(`${this.listing.place}:${line}`, reason, remedy);
  }

  node(line: number, id: string | undefined, label?: string): void {
    if (!id) throw this.error(line, 'this node has no id', 'Give every node an id.');
    if (this.listing.has(id)) throw this.error(line, `two nodes have the id ${quote(id)}`, 'Give each its own.');
    const node = this.listing.node(id);
    if (label) this.listing.labels.set(node, label);
  }

  edge(edge: Edge): void {
    checkLinkCount(this.edges.push(edge), this.listing.place);
  }

  finish(format: string, directedByDefault: boolean): void {
    const directions = new Set<string>();
    for (const { line, source, target, directed = directedByDefault } of this.edges) {
      const [from, to] = [source, target].map((id) => {
        if (id === undefined) throw this.error(line, 'this edge lacks a source or a target', 'Give it both.');
        if (this.listing.has(id)) return this.listing.node(id);
        throw this.error(line, `this edge names ${quote(id)}, which is no node's id`, 'Declare that node.');
      });
      this.listing.link(from, to, !directed);
      directions.add(directed ? 'directed' : 'undirected');
    }
    this.listing.remarks.push(`${format} with ${[...directions].join(' and ') || 'no'} edges`);
  }
}
