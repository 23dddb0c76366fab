import { inLinksOf, reverseLinks } from '../../model/graph/graph.js';
import { ownWeights } from '../../model/graph/weights.js';
import { pairsAgents } from '../../model/network/network.js';
import { fromOrigin, originOf } from '../../model/origin.js';
import { firstEntry } from '../../model/problem/dataset.js';
import { argumentOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { type Simulation, weightsOf } from '../../model/simulation.js';
import { startDeviation, startOf } from '../../model/start.js';
import { sendsPerLink } from '../../rules/program.js';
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
  const { outLinks, inLinks, symmetric, roundWeights, program } = shape;
  const { targets, schedule } = graph;
  const { loss } = network;
  const eachLink = (visit: (slot: number, link: number) => void): void => slotsOf(outLinks).forEach(visit);
  const byLink = (isNeeded: unknown, values: (slots: Uint32Array) => Uint32Array): Table<Uint32Array> => ({
    size: isNeeded ? outLinks.slots : 0,
    fill(words) {
      const slots = slotsOf(outLinks);
      if (isNeeded) values(slots).forEach((value, link) => (words[slots[link]] = value));
    },
  });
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
    LOSS_CHANCES: byLink(loss, () => loss!),
    SOURCES: byLink(pairsAgents(network) || roundWeights, () => inLinksOf(graph).sources),
    TARGETS: byLink(pairsAgents(network), () => targets),
    SLOTS: listTable(network.gossip?.kind === 'one-link' ? slotsOf(outLinks) : null),
    GOSSIP_CUTS: listTable(network.gossip?.cuts ?? null),
    LEADERS: byLink(symmetric, (slots) => reverseLinks(graph).map((reverse, link) => slots[Math.min(reverse, link)])),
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
    ...(program && {
      REVERSE: byLink(sendsPerLink(program), (slots) => reverseLinks(graph).map((reverse) => slots[reverse])),
      WEIGHT_TABLE: {
        size: (roundWeights?.period ?? 0) * outLinks.slots,
        fill(words) {
          const [floats, slots, links] = [floatsIn(words), slotsOf(outLinks), targets.length];
          roundWeights?.table.forEach(
            (weight, at) => (floats[Math.floor(at / links) * outLinks.slots + slots[at % links]] = weight),
          );
        },
      },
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

/** A row's components, times its sign, and then as the extra number the loss's argument at the origin. */
function forEachEntry(
  problem: DataProblem,
  origin: Float64Array,
  row: number,
  visit: (c: number, value: number) => void,
): void {
  const { data, dimension } = problem;
  const { sign, argument } = argumentOf(problem, row, origin);
  for (let first = firstEntry(data, row), at = first; at < firstEntry(data, row + 1); at++) {
    visit(data.sparse?.columns[at] ?? at - first, sign * data.features[at]);
  }
  if (dimension > data.featureCount) visit(data.featureCount, sign);
  visit(dimension, argument);
}

function sparseTables(simulation: Simulation, { rows }: Shape): Record<string, Table<Uint32Array>> {
  const [{ problem }, origin] = [simulation, originOf(simulation)];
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
        for (let row = 0; row < data.targets.length; row++) forEachEntry(problem, origin, row, add);
      },
    },
  };
}

export function wordTables(simulation: Simulation, shape: Shape): Record<string, Table<Uint32Array>> {
  const { problem } = simulation;
  const targets = fitsData(problem) && problem.loss ? problem.data.targets : null;
  return {
    ROW_SPANS: spanTable(shape.rows),
    ROW_TARGETS: targets
      ? {
          size: shape.rows.slots,
          fill(words) {
            const floats = floatsIn(words);
            slotsOf(shape.rows).forEach((slot, row) => (floats[slot] = targets[row]));
          },
        }
      : EMPTY,
    ...sparseTables(simulation, shape),
    ...(shape.central ? {} : networkTables(simulation, shape)),
  };
}

/** Where component c of one of `count` interleaved vectors lies. */
function placeOf(c: number, vector: number, count: number): number {
  return 4 * ((c >> 2) * count + vector) + (c & 3);
}

function fillRows(problem: DataProblem, origin: Float64Array, rows: Spans, floats: Float32Array): void {
  slotsOf(rows).forEach((slot, row) =>
    forEachEntry(problem, origin, row, (c, value) => (floats[placeOf(c, slot, rows.slots)] = value)),
  );
}

export function quadTables(simulation: Simulation, shape: Shape): Record<string, Table<Float32Array>> {
  const { problem } = simulation;
  const { agents, quads, rows } = shape;
  const origin = originOf(simulation);
  return {
    ORIGIN: { size: quads, fill: (floats) => floats.set(origin) },
    OPTIMUM: { size: quads, fill: (floats) => floats.set(fromOrigin(problem.optimum, origin)) },
    STARTS: {
      size: quads * agents,
      fill(floats) {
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
        ? { size: quads * rows.slots, fill: (floats) => fillRows(problem, origin, rows, floats) }
        : EMPTY,
  };
}
