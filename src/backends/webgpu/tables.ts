import { originOf } from '../../model/algorithms/rule.js';
import { inLinksOf } from '../../model/graph/graph.js';
import { ownWeights } from '../../model/graph/weights.js';
import { LOSSES, scoreOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { type Simulation, startOf, weightsOf } from '../../model/simulation.js';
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

export function wordTables(simulation: Simulation, shape: Shape): Record<string, Table<Uint32Array>> {
  return { ROW_SPANS: spanTable(shape.rows), ...(shape.central ? {} : networkTables(simulation, shape)) };
}

/** Where component c of one of `count` interleaved vectors lies. */
function placeOf(c: number, vector: number, count: number): number {
  return 4 * ((c >> 2) * count + vector) + (c & 3);
}

/** A classifier's row is b·a with the margin at z*; a regression's is a with the residual at z*. */
function fillRows({ kind, data, optimum }: DataProblem, rows: Spans, floats: Float32Array): void {
  const { features, featureCount, targets } = data;
  slotsOf(rows).forEach((slot, row) => {
    const [sign, offset] = { labels: [targets[row], 0], values: [1, targets[row]] }[LOSSES[kind].targets];
    for (let c = 0; c < featureCount; c++) {
      floats[placeOf(c, slot, rows.slots)] = sign * features[row * featureCount + c];
    }
    floats[placeOf(featureCount, slot, rows.slots)] = sign;
    floats[placeOf(featureCount + 1, slot, rows.slots)] = sign * scoreOf(data, row, optimum) - offset;
  });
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
          startOf(simulation, agent).forEach((value, c) => (floats[placeOf(c, agent, agents)] = value - origin[c]));
        }
      },
    },
    ROWS: fitsData(problem) ? { size: quads * rows.slots, fill: (floats) => fillRows(problem, rows, floats) } : EMPTY,
  };
}
