import { type Dataset, firstEntry } from '../../model/problem/dataset.js';
import { openStream, Purpose, type Sfc32 } from '../../model/random.js';
import { sharedDoubles, sharedWords } from '../../support/memory.js';
import type { DataSpec } from '../experiment/schema.js';
import { drawShares } from './dirichlet.js';

type DrawnPartition = Exclude<DataSpec['partition'], { kind: 'column' }>;

/** Regression targets with more values than this are cut into as many bands, which stand for classes. */
const BANDS = 10;

export function shuffle(rows: Uint32Array, stream: Sfc32): Uint32Array {
  for (let last = rows.length - 1; last > 0; last--) {
    const other = stream.below(last + 1);
    [rows[last], rows[other]] = [rows[other], rows[last]];
  }
  return rows;
}

function sortByTarget(rows: Uint32Array, targets: Float64Array): Uint32Array {
  return rows.sort((a, b) => targets[a] - targets[b] || a - b);
}

function classesOf(sorted: Uint32Array, targets: Float64Array): Uint32Array[] {
  let starts = [0];
  for (let at = 1; at < sorted.length && starts.length <= BANDS; at++) {
    if (targets[sorted[at]] !== targets[sorted[at - 1]]) starts.push(at);
  }
  if (starts.length > BANDS)
    starts = Array.from({ length: BANDS }, (_, band) => Math.floor((band * sorted.length) / BANDS));
  return starts.map((start, index) => sorted.subarray(start, starts[index + 1]));
}

/** Each row's agent. A row whose target is NaN is not dealt. */
export function dealRows(partition: DrawnPartition, targets: Float64Array, agents: number, seed: number): Uint32Array {
  const agentOf = new Uint32Array(targets.length);
  const rows = agentOf.map((_, row) => row).filter((row) => !Number.isNaN(targets[row]));
  const stream = openStream(seed, Purpose.partition);
  if (partition.kind === 'dirichlet') {
    for (const members of classesOf(sortByTarget(rows, targets), targets)) {
      shuffle(members, stream);
      let [dealt, share] = [0, 0];
      drawShares(agents, partition.concentration, stream).forEach((own, agent) => {
        const end = Math.round((share += own) * members.length);
        while (dealt < end) agentOf[members[dealt++]] = agent;
      });
    }
    return agentOf;
  }
  if (partition.kind === 'shuffled') shuffle(rows, stream);
  if (partition.kind === 'by-label') sortByTarget(rows, targets);
  for (let agent = 0, dealt = 0; agent < agents; agent++) {
    const end = dealt + Math.floor(rows.length / agents) + Number(agent < rows.length % agents);
    while (dealt < end) agentOf[rows[dealt++]] = agent;
  }
  return agentOf;
}

/** Brings each agent's rows together, in their original order, and leaves out those whose target is NaN. */
export function groupByAgent(rows: Omit<Dataset, 'rowStart'>, agentOf: Uint32Array, agents: number): Dataset {
  const { features, featureCount, sparse, targets } = rows;
  const rowStart = new Uint32Array(agents + 1);
  targets.forEach((target, row) => (rowStart[agentOf[row] + 1] += Number(!Number.isNaN(target))));
  for (let agent = 0; agent < agents; agent++) rowStart[agent + 1] += rowStart[agent];
  const data = { featureCount, features, ...(sparse && { sparse }), targets, rowStart };
  const isInPlace =
    rowStart[agents] === targets.length &&
    2 * features.byteLength >= features.buffer.byteLength &&
    agentOf.every((agent, row) => row === 0 || agent >= agentOf[row - 1]);
  if (isInPlace) return data;
  const [order, next] = [new Uint32Array(rowStart[agents]), rowStart.slice()];
  targets.forEach((target, row) => Number.isNaN(target) || (order[next[agentOf[row]]++] = row));
  return reordered(data, order);
}

function reordered(data: Dataset, order: Uint32Array): Dataset {
  const count = order.reduce((sum, row) => sum + firstEntry(data, row + 1) - firstEntry(data, row), 0);
  const [features, targets] = [sharedDoubles(count), sharedDoubles(order.length)];
  const sparse = data.sparse && { entryStart: sharedWords(order.length + 1), columns: sharedWords(count) };
  for (let place = 0, to = 0; place < order.length; place++) {
    const row = order[place];
    targets[place] = data.targets[row];
    for (let at = firstEntry(data, row), end = firstEntry(data, row + 1); at < end; at++, to++) {
      features[to] = data.features[at];
      if (sparse) sparse.columns[to] = data.sparse!.columns[at];
    }
    if (sparse) sparse.entryStart[place + 1] = to;
  }
  return { ...data, features, targets, ...(sparse && { sparse }) };
}
