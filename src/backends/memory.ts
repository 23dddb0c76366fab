// Refuses what the threads of the CPU back ends could not hold.
import { descriptorOf, isCentralized } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import { hasFamily } from '../model/metrics.js';
import { maxDelayOf } from '../model/network/network.js';
import { fitsData } from '../model/problem/problem.js';
import { needsReference, type Simulation } from '../model/simulation.js';
import { InputError } from '../support/errors.js';
import { checkMemory, gigabytes, memoryLimit } from '../support/memory.js';
import { counted } from '../support/wording.js';

/** The points and gradients that the metrics of fit work on together. */
const FIT_VECTORS = 24;

export interface MemoryNeed {
  shared: number;
  each: number;
}

/** What can be made smaller in this simulation. */
export function smallerRun({ problem, network }: Simulation): string {
  const sizes = fitsData(problem) ? 'agents, links, rows or features' : 'agents, links or dimensions';
  return `Use fewer ${sizes}${maxDelayOf(network) > 1 ? ', or a smaller `network.maxDelay`' : ''}.`;
}

/** @param threadBytes what each thread holds for its trials; the data is shared, and the graph is not */
export function checkThreads(simulation: Simulation, threadBytes: number, threads: number): MemoryNeed {
  const { problem, graph, metrics } = simulation;
  const data = 'data' in problem ? problem.data : null;
  const shared = data ? data.features.byteLength + (data.sparse?.columns.byteLength ?? 0) : 0;
  const vectors = 1 + (hasFamily(metrics, 'fit') ? FIT_VECTORS : 0);
  const each = threadBytes + 8 * vectors * problem.dimension + 24 * graph.targets.length;
  const most = Math.floor((memoryLimit() - shared) / each);
  const what = threads === 1 ? 'one thread' : `${counted(threads, 'thread')} of ${gigabytes(each)} each`;
  if (most >= 1) checkMemory(shared + threads * each, '--threads', what, `Use --threads ${most}, or fewer.`);
  else checkMemory(shared + each, 'graph', 'one thread', smallerRun(simulation));
  return { shared, each };
}

/** Measured on Node 20: an array with its letter and map entry, and a link's queue or letter. */
const ARRAY_BYTES = 300;
const LINK_BYTES = 100;

/** What a trial on the reference back end holds: arrays of d numbers, and records of links and messages. */
function referenceCounts(simulation: Simulation): { arrays: number; records: number } {
  const { algorithm, graph, network } = simulation;
  if (isCentralized(algorithm)) return { arrays: 8 + graph.agents, records: 0 };
  const links = graph.targets.length;
  const inFlight = (maxDelayOf(network) + 1) / 2;
  if (descriptorOf(algorithm).define || !ruleOf(algorithm)) {
    // Running sums are kept for each link, while other messages are shared by all who get them.
    const senders = descriptorOf(algorithm).mass === 'robust' ? links : graph.agents;
    return { arrays: 6 * graph.agents + (1 + inFlight) * senders, records: (1 + inFlight) * links };
  }
  const { variables, channels } = programOf(simulation);
  const owners = ({ perLink }: { perLink: boolean }): number => (perLink ? links : graph.agents);
  const held = variables.reduce(
    (sum, variable) => sum + (variable.vector || variable.perLink ? owners(variable) : 0),
    0,
  );
  const sent = channels.reduce((sum, channel) => sum + (1 + inFlight) * owners(channel), 0);
  return { arrays: 3 * graph.agents + held + sent, records: inFlight * channels.length * links };
}

export function checkReference(simulation: Simulation, threads: number): void {
  const { arrays, records } = referenceCounts(simulation);
  const objects = arrays * ARRAY_BYTES + records * LINK_BYTES;
  const heap = process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit;
  if (objects > heap) {
    const reason = `on the reference back end a thread would need about ${gigabytes(objects)} for these agents, links and delay, and Node allows it ${gigabytes(heap)}`;
    const onKernels = needsReference(simulation) ? '' : ' It needs far less on `--backend wasm`.';
    throw new InputError('graph', reason, smallerRun(simulation) + onKernels);
  }
  checkThreads(simulation, objects + 8 * arrays * simulation.problem.dimension, threads);
}
