import { isUndirected } from '../../model/graph/connectivity.js';
import { findLink, forEachLink } from '../../model/graph/link-list.js';
import type { Note } from '../../support/notes.js';
import { Digits } from './digits.js';
import type { NamedGraph } from './names.js';
import type { FileSpec } from './specs.js';

/** How near to 1 an agent's weights must sum to be used. Single precision comes this near. */
export const EXACT_SUM = 1e-6;
/** How near they sum in a mixing matrix that was saved with two or three digits. */
export const ROUGH_SUM = 0.021;

interface Balance {
  /** The most by which the weights of the links into an agent, with its own, miss 1. */
  received: number;
  sent: number;
  symmetric: boolean;
}

/** Whether the file gives more than 1 for a link and 0 for none. */
export function isWeighted({ weights }: Pick<NamedGraph, 'weights'>): boolean {
  return Boolean(weights?.links.some((weight) => weight !== 1));
}

export function balanceOf({ graph, weights }: Pick<NamedGraph, 'graph' | 'weights'>): Balance | null {
  if (!weights || !isWeighted({ weights })) return null;
  const [received, sent] = [weights.own.slice(), weights.own.slice()];
  let symmetric = true;
  forEachLink(graph, (from, to, link) => {
    received[to] += weights.links[link];
    sent[from] += weights.links[link];
    symmetric &&= Math.abs(weights.links[link] - weights.links[findLink(graph, to, from)]) <= EXACT_SUM;
  });
  const miss = (sums: Float64Array): number => sums.reduce((most, sum) => Math.max(most, Math.abs(sum - 1)), 0);
  return { received: miss(received), sent: miss(sent), symmetric };
}

/** Whether the weights that each agent receives, or sends, sum to 1 within the rounding of the file's digits. */
export function sumsToOne({ graph, weights }: NamedGraph, side: 'received' | 'sent'): boolean {
  const { own, links, digits = new Digits() } = weights!;
  const agentOf = new Uint32Array(links.length);
  forEachLink(graph, (from, to, link) => (agentOf[link] = side === 'sent' ? from : to));
  const totals = (term: (weight: number) => number): Float64Array => {
    const sums = own.map(term);
    links.forEach((weight, link) => (sums[agentOf[link]] += term(weight)));
    return sums;
  };
  const misses = totals((weight) => weight).map((sum) => Math.abs(sum - 1));
  if (misses.every((miss) => miss <= EXACT_SUM)) return true;
  // Weights that are this far off make no mixing matrix, however few their digits.
  if (misses.some((miss) => miss >= 0.5)) return false;
  digits.including(own, links);
  const room = totals((weight) => digits.errorOf(weight));
  return misses.every((miss, agent) => miss <= room[agent] + EXACT_SUM);
}

/** A mixing matrix is nearly always written for x⁺ = Wx, in which columns send to rows. */
export function directionWarning(named: NamedGraph, { file, transpose }: FileSpec, usesWeights: boolean): Note[] {
  const balance = transpose === undefined ? balanceOf(named) : null;
  if (!balance || balance.symmetric || (!usesWeights && isUndirected(named.graph))) return [];
  const { sent, received } = balance;
  const tolerance = Math.min(sent, received) <= EXACT_SUM ? EXACT_SUM : ROUGH_SUM;
  const [rows, columns] = [sent <= tolerance, received <= tolerance];
  if (!rows && !columns) return [];
  const sums = rows && columns ? 'its rows and columns sum' : `only its ${rows ? 'rows' : 'columns'} sum`;
  const text =
    `${file}: ${sums} to 1, so it looks like a mixing matrix. Entry (i, j) was read as a link from i to j, but in ` +
    'x⁺ = Wx it is one from j to i. Under `graph`, set `transpose: true` for that, or `transpose: false` to keep this reading.';
  return [{ level: 'warning', text }];
}

/** Says how a mixing matrix's weights can be used. `weights: file` needs those that each agent receives to sum to 1. */
export function unusedWeightsNote(named: NamedGraph, { file, transpose }: FileSpec): Note[] {
  const balance = balanceOf(named);
  if (!balance || Math.min(balance.received, balance.sent) > ROUGH_SUM) return [];
  const { received, sent, symmetric } = balance;
  const best = Math.min(received, sent);
  const fits = (miss: number): boolean => miss <= Math.max(best, EXACT_SUM);
  const shouldTurn = !symmetric && fits(sent) && (transpose === undefined || (!transpose && !fits(received)));
  const isAsRead = !symmetric && !shouldTurn && !transpose;
  const keys = `\`weights: file\`${shouldTurn ? ' and `graph.transpose: true`' : isAsRead ? ' and `graph.transpose: false`' : ''}`;
  const aim = `To mix with ${isAsRead ? "this matrix's transpose" : 'them'}`;
  const note = (remedy: string): Note[] => [
    { level: 'info', text: `${file}: only its links are used, and not its weights. ${remedy}` },
  ];
  if (!symmetric && !shouldTurn && !fits(received))
    return note('Those that each agent sends sum to 1, but `weights: file` needs those that it receives to do so.');
  if (sumsToOne(named, shouldTurn ? 'sent' : 'received'))
    return note(`${aim}, in the algorithms that take a matrix W, set ${keys}.`);
  return note(`They sum to 1 only within ${best.toExponential(0)}. ${aim}, make those sums 1 and set ${keys}.`);
}

/** Says that the diagonal takes up what rounding has left over. */
export function roundingNote(named: NamedGraph, { file }: FileSpec): Note[] {
  const miss = balanceOf(named)?.received ?? 0;
  if (miss <= EXACT_SUM || !sumsToOne(named, 'received')) return [];
  const text = `${file}: its weights are rounded, so each agent's own was moved by up to ${miss.toPrecision(2)} to make their sum 1.`;
  return [{ level: miss > ROUGH_SUM ? 'warning' : 'info', text }];
}
