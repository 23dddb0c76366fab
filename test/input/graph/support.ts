import { experimentSchema } from '../../../src/input/experiment/schema.js';
import { buildGraph } from '../../../src/input/graph/build.js';
import { buildNetwork } from '../../../src/input/network/build.js';
import { forEachLink } from '../../../src/model/graph/link-list.js';
import { InputError } from '../../../src/support/errors.js';

/** Builds a graph from what an experiment file would say, with files held in memory. */
export async function graphOf(spec, contents = {}, seed = 1, context = {}) {
  const notes = [];
  const revisions = [];
  const revise = (_, rule) => revisions.push(rule);
  const read = async (path) =>
    typeof contents[path] === 'string' ? new TextEncoder().encode(contents[path]) : contents[path];
  const checked = experimentSchema.parse({ graph: spec }).graph;
  const built = await buildGraph(checked, {
    seed,
    files: { read },
    notify: (note) => notes.push(note),
    revise,
    ...context,
  });
  return { ...built, notes, revisions, said: notes.map(({ text }) => text).join('\n') };
}

export async function networkOf(network, graphSpec = { agents: 4 }) {
  const { graph, names } = await graphOf(graphSpec);
  const notes = [];
  const spec = experimentSchema.parse({ network }).network;
  return { graph, network: buildNetwork(spec, graph, names, (note) => notes.push(note)), notes };
}

/** As "from>to", in the graph's own order. */
export function linksOf({ graph, names = null }) {
  const links = [];
  forEachLink(graph, (from, to) => links.push(`${names?.[from] ?? from}>${names?.[to] ?? to}`));
  return links;
}

export function degreesOf({ outStart }) {
  return Array.from(outStart.subarray(1), (end, agent) => end - outStart[agent]);
}

/** The message of the InputError that the promise rejects with. */
export async function refusal(promise) {
  try {
    await promise;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('the input was accepted');
}

/** All distances by Floyd and Warshall, which shares nothing with the code under test. */
export function allDistances(agents, links) {
  const d = Array.from({ length: agents }, (_, i) =>
    Array.from({ length: agents }, (_, j) => (i === j ? 0 : Infinity)),
  );
  for (const [from, to] of links) d[from][to] = Math.min(d[from][to], 1);
  for (let via = 0; via < agents; via++) {
    for (const row of d) for (let to = 0; to < agents; to++) row[to] = Math.min(row[to], row[via] + d[via][to]);
  }
  return d;
}

export function pairsOf(graph) {
  return linksOf({ graph }).map((link) => link.split('>').map(Number));
}

export function isConnected(agents, links) {
  return allDistances(agents, links).flat().every(Number.isFinite);
}
