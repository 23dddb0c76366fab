import { descriptorOf } from '../../model/algorithms/catalog.js';
import { metropolisWeight } from '../../model/algorithms/dsgd.js';
import { inLinksOf } from '../../model/graph/graph.js';
import { LOSSES, scoreOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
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

function networkTables({ graph, network, algorithm }: Simulation, shape: Shape): Record<string, Table<Uint32Array>> {
  const { outLinks, inLinks } = shape;
  const { outStart, targets, schedule } = graph;
  const { loss } = network;
  const eachLink = (visit: (slot: number, link: number) => void): void => slotsOf(outLinks).forEach(visit);
  const degreeOf = (agent: number): number => outStart[agent + 1] - outStart[agent];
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
    MIXING_WEIGHTS:
      descriptorOf(algorithm).keepsMeanBy === 'weights'
        ? {
            size: outLinks.slots,
            fill(words) {
              const weights = new Float32Array(words.buffer, words.byteOffset, words.length);
              const { sources } = inLinksOf(graph);
              eachLink((slot, link) => {
                weights[slot] = metropolisWeight(degreeOf(targets[link]), degreeOf(sources[link]));
              });
            },
          }
        : EMPTY,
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

/** Component c of where an agent starts, less that of z*. */
export function startError({ problem }: Simulation, agent: number, c: number): number {
  return (problem.kind === 'average' ? problem.values[agent * problem.dimension + c] : 1) - problem.optimum[c];
}

export function quadTables(simulation: Simulation, shape: Shape): Record<string, Table<Float32Array>> {
  const { problem } = simulation;
  const { agents, quads, rows } = shape;
  return {
    OPTIMUM: { size: quads, fill: (floats) => floats.set(problem.optimum) },
    STARTS: {
      size: quads * agents,
      fill(floats) {
        for (let agent = 0; agent < agents; agent++) {
          for (let c = 0; c < problem.dimension; c++)
            floats[placeOf(c, agent, agents)] = startError(simulation, agent, c);
        }
      },
    },
    ROWS: fitsData(problem) ? { size: quads * rows.slots, fill: (floats) => fillRows(problem, rows, floats) } : EMPTY,
  };
}
