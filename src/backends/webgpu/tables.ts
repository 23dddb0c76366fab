import { originOf } from '../../model/algorithms/rule.js';
import { inLinksOf } from '../../model/graph/graph.js';
import { ownWeights } from '../../model/graph/weights.js';
import { firstEntry } from '../../model/problem/dataset.js';
import { argumentOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { type Simulation, weightsOf } from '../../model/simulation.js';
import { startDeviation, startOf } from '../../model/start.js';
import type { Shape } from './shape.js';
import { slotsOf, type Spans, writeSpans } from './spans.js';

/** Constant data for the kernels. It is described apart from being filled, so that its size can be refused first. */
export interface Table<Values> {
  /** In words or in quads. */
  size: number;
  fill(values: Values): void;
}

const EMPTY = { size: 0, fill: (): void => {} };

function listTable(list: Uint32Array | null): Table<Uint32Array> {
  return list ? { size: list.length, fill: (words) => words.set(list) } : EMPTY;
}

function spanTable(spans: Spans): Table<Uint32Array> {
  return { size: 2 * spans.owners, fill: (words) => writeSpans(spans, words) };
}

function floatsIn(words: Uint32Array): Float32Array {
  return new Float32Array(words.buffer, words.byteOffset, words.length);
}

function networkTables(simulation: Simulation, shape: Shape): Record<string, Table<Uint32Array>> {
  const { graph, network } = simulation;
  const { outLinks, inLinks } = shape;
  const { targets, schedule } = graph;
  const { loss } = network;
  const eachLink = (visit: (slot: number, link: number) => void): void => slotsOf(outLinks).forEach(visit);
  return {
    OUT_SPANS: spanTable(outLinks),
    IN_SPANS: spanTable(inLinks),
    IN_LINKS: {
      size: inLinks.slots,
      fill(words) {
        const [outSlots, inSlots] = [slotsOf(outLinks), slotsOf(inLinks)];
        inLinksOf(graph).inLinks.forEach((link, item) => (words[inSlots[item]] = outSlots[link]));
      },
    },
    WAKE_CHANCES: listTable(network.wake),
    DELAY_CUTS: listTable(network.delayCuts),
    LOSS_CHANCES: loss
      ? { size: outLinks.slots, fill: (words) => eachLink((slot, link) => (words[slot] = loss[link])) }
      : EMPTY,
    SCHEDULE: schedule
      ? {
          size: Math.ceil((schedule.period * outLinks.slots) / 32),
          fill: (words) =>
            eachLink((slot, link) => {
              for (let phase = 0, bit = slot; phase < schedule.period; phase++, bit += outLinks.slots) {
                words[bit >>> 5] |= schedule.present[phase * targets.length + link] << (bit & 31);
              }
            }),
        }
      : EMPTY,
    ...(shape.program && {
      WEIGHTS: {
        size: outLinks.slots,
        fill(words) {
          const [floats, weights] = [floatsIn(words), weightsOf(simulation)];
          eachLink((slot, link) => (floats[slot] = weights[link]));
        },
      },
      OWN_WEIGHTS: {
        size: graph.agents,
        fill: (words) => floatsIn(words).set(ownWeights(graph, weightsOf(simulation))),
      },
    }),
  };
}

/** A row's components, times its sign, and then as the extra number the loss's argument at z*. */
function forEachEntry(problem: DataProblem, row: number, visit: (c: number, value: number) => void): void {
  const { data, dimension, optimum } = problem;
  const { sign, argument } = argumentOf(problem, row, optimum);
  for (let first = firstEntry(data, row), at = first; at < firstEntry(data, row + 1); at++) {
    visit(data.sparse?.columns[at] ?? at - first, sign * data.features[at]);
  }
  if (dimension > data.featureCount) visit(data.featureCount, sign);
  visit(dimension, argument);
}

function sparseTables({ problem }: Simulation, { rows }: Shape): Record<string, Table<Uint32Array>> {
  if (!fitsData(problem) || !problem.data.sparse) return {};
  const { data, dimension } = problem;
  const firstOf = (row: number): number => firstEntry(data, row) + row * (dimension - data.featureCount + 1);
  return {
    ENTRY_SPANS: {
      size: 2 * rows.slots,
      fill: (words) =>
        slotsOf(rows).forEach((slot, row) => words.set([firstOf(row), firstOf(row + 1) - firstOf(row)], 2 * slot)),
    },
    ENTRIES: {
      size: 2 * firstOf(data.targets.length),
      fill(words) {
        const floats = floatsIn(words);
        let at = 0;
        const add = (c: number, value: number): void => {
          words[at++] = c;
          floats[at++] = value;
        };
        for (let row = 0; row < data.targets.length; row++) forEachEntry(problem, row, add);
      },
    },
  };
}

export function wordTables(simulation: Simulation, shape: Shape): Record<string, Table<Uint32Array>> {
  return {
    ROW_SPANS: spanTable(shape.rows),
    ...sparseTables(simulation, shape),
    ...(shape.central ? {} : networkTables(simulation, shape)),
  };
}

/** Where component c of one of `count` interleaved vectors lies. */
function placeOf(c: number, vector: number, count: number): number {
  return 4 * ((c >> 2) * count + vector) + (c & 3);
}

function fillRows(problem: DataProblem, rows: Spans, floats: Float32Array): void {
  slotsOf(rows).forEach((slot, row) =>
    forEachEntry(problem, row, (c, value) => (floats[placeOf(c, slot, rows.slots)] = value)),
  );
}

export function quadTables(simulation: Simulation, shape: Shape): Record<string, Table<Float32Array>> {
  const { problem } = simulation;
  const { agents, quads, rows } = shape;
  return {
    OPTIMUM: { size: quads, fill: (floats) => floats.set(problem.optimum) },
    STARTS: {
      size: quads * agents,
      fill(floats) {
        const origin = shape.program ? originOf(simulation) : problem.optimum;
        for (let agent = 0; agent < agents; agent++) {
          // The kernel adds what is drawn.
          const start =
            startDeviation(simulation) > 0 ? new Float64Array(problem.dimension) : startOf(simulation, agent, 0);
          start.forEach((value, c) => (floats[placeOf(c, agent, agents)] = value - origin[c]));
        }
      },
    },
    ROWS:
      fitsData(problem) && !problem.data.sparse
        ? { size: quads * rows.slots, fill: (floats) => fillRows(problem, rows, floats) }
        : EMPTY,
  };
}
