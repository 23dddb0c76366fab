import type { Graph } from '../../model/graph/graph.js';
import { checkLinkCount, findLink, LinkList } from '../../model/graph/link-list.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { quote } from '../../support/wording.js';
import { cellValue } from '../delimited/numbers.js';
import type { Revision } from '../revisions.js';
import { Digits } from './digits.js';
import { type NamedGraph, wholeNumber } from './names.js';

/** The nodes and links of a graph as a file lists them, before the agents are numbered. */
export class NamedLinks {
  /** Names to use in place of the ids, if every node has a different one. */
  readonly labels = new Map<number, string>();
  /** What the reader decided or left out, as phrases for the note on what was read. */
  readonly remarks: string[] = [];
  readonly warnings: string[] = [];
  readonly revisions = new Set<Revision>();
  /** Whether the links are a matrix's entries, whose direction is a matter of convention. */
  isMatrix = false;
  loops = 0;
  /** Two nodes whose link is listed with different weights, once `toGraph` has run. */
  conflict: [string, string] | null = null;
  private unweighted?: [number, number];
  private hasWeights = false;
  readonly digits = new Digits();
  private readonly nodes = new Map<string, number>();
  private readonly listed = new LinkList();
  private readonly implied = new LinkList();
  /** One for each listed link; null once a link has come without. */
  private weights: number[] | null = [];
  private readonly ownWeights = new Map<number, number>();

  constructor(readonly place: string) {}

  get ids(): string[] {
    return [...this.nodes.keys()];
  }

  get listedCount(): number {
    return this.listed.length + this.loops;
  }

  has(id: string): boolean {
    return this.nodes.has(id.normalize());
  }

  /** The node with this id, which is added if it is new. */
  node(id: string): number {
    const known = this.nodes.get(id) ?? this.nodes.get(id.normalize());
    if (known !== undefined) return known;
    this.checkNodeCount(this.nodes.size + 1);
    return this.nodes.set(id.normalize(), this.nodes.size).size - 1;
  }

  checkNodeCount(count: number): void {
    if (count <= LIMITS.agents) return;
    throw new InputError(this.place, `the graph has more than ${grouped(LIMITS.agents)} nodes`, 'Use a smaller graph.');
  }

  /** The number that is written for a weight. Its value cannot show the zeros at its end. */
  weight(written: string): number {
    if (/[.,]\d*0($|[ed])/i.test(written)) this.digits.see(written);
    return cellValue(written);
  }

  /** The ids of a link that lacks a weight, where others have one. */
  get gap(): string[] | undefined {
    return this.hasWeights ? this.unweighted?.map((node) => this.ids[node]) : undefined;
  }

  link(from: number, to: number, bothWays = false, weight = NaN): void {
    checkLinkCount(this.listed.length + 1, this.place);
    if (from === to) this.loops++;
    if (Number.isFinite(weight)) this.hasWeights = true;
    else this.unweighted ??= [from, to];
    if (this.unweighted) this.weights = null;
    else if (from === to) this.ownWeights.set(from, weight);
    else this.weights?.push(weight);
    this.listed.add(from, to);
    if (bothWays) this.implied.add(to, from);
  }

  /** Agents are numbered by their ids when these are all integers, else by first appearance. */
  toGraph(undirected = false, transpose = false): NamedGraph & { names: string[]; repeats: number } {
    if (this.nodes.size === 0) throw new InputError(this.place, 'it lists no links', 'Give at least one link.');
    const { agentOf, names } = this.numbering();
    const links = new LinkList();
    const add = (from: number, to: number): void =>
      transpose ? links.add(agentOf[to], agentOf[from]) : links.add(agentOf[from], agentOf[to]);
    this.listed.forEach(add);
    let graph = links.toGraph(names.length);
    const repeats = this.listed.length - graph.targets.length;
    if (undirected) this.listed.forEach((from, to) => add(to, from));
    else this.implied.forEach(add);
    if (links.length > this.listed.length) graph = links.toGraph(names.length);
    checkLinkCount(graph.targets.length, this.place);
    if (new Set(this.labels.values()).size === agentOf.length) {
      for (const [node, label] of this.labels) names[agentOf[node]] = label.normalize();
    }
    return { graph, names, repeats, weights: this.weightsOn(graph, agentOf, names, transpose) };
  }

  private weightsOn(graph: Graph, agentOf: number[], names: string[], transpose: boolean): NamedGraph['weights'] {
    const { weights } = this;
    if (!weights || this.listedCount === 0) return undefined;
    const own = new Float64Array(graph.agents);
    for (const [node, weight] of this.ownWeights) own[agentOf[node]] = weight;
    const links = new Float64Array(graph.targets.length).fill(NaN);
    // A link that is only implied takes the weight of its reverse.
    for (const isReverse of [false, true]) {
      let index = 0;
      this.listed.forEach((from, to) => {
        const [a, b, weight] = [agentOf[from], agentOf[to], weights[index++]];
        const link = isReverse === transpose ? findLink(graph, a, b) : findLink(graph, b, a);
        if (link < 0) return;
        if (Number.isNaN(links[link])) links[link] = weight;
        else if (!isReverse && links[link] !== weight) this.conflict ??= [names[a], names[b]];
      });
    }
    return { own, links, digits: this.digits };
  }

  private numbering(): { agentOf: number[]; names: string[] } {
    const { ids } = this;
    const integers = ids.map(wholeNumber).filter((integer) => integer !== null);
    if (integers.length < ids.length) return { agentOf: ids.map((_, node) => node), names: ids };
    this.checkThousands(ids);
    const values = integers.map(BigInt);
    const order = ids.map((_, node) => node).sort((a, b) => (values[a] < values[b] ? -1 : +(values[a] > values[b])));
    const agentOf = ids.map(() => 0);
    const names: string[] = [];
    order.forEach((node, rank) => {
      if (integers[node] === names.at(-1)) this.checkSameNode(ids[order[rank - 1]], ids[node]);
      else names.push(integers[node]);
      agentOf[node] = names.length - 1;
    });
    return { agentOf, names };
  }

  /** Among plain integers, 1.000 may be one or a thousand. */
  private checkThousands(ids: string[]): void {
    const dotted = ids.find((id) => /^[1-9]\d{0,2}\.000$/.test(id));
    if (!dotted || ids.every((id) => id.includes('.'))) return;
    const reason = `the node ${quote(dotted)} may be ${Number(dotted)} or ${dotted.replace('.', '')}`;
    throw new InputError(this.place, reason, 'Write node numbers without a point.');
  }

  /** 1 and 1.0 are one node, but 1 and 01 may be two codes. */
  private checkSameNode(first: string, second: string): void {
    if (!/^0\d/.test(first) && !/^0\d/.test(second)) return;
    const reason = `${quote(first)} and ${quote(second)} may be one node or two`;
    throw new InputError(this.place, reason, 'Spell one node in one way, or put a letter before the names.');
  }
}
