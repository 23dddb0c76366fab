// The keys that tie agents' or links' draws together: `schedule` and `symmetric`.
import { isUndirected } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { CERTAIN, type Network } from '../../model/network/network.js';
import { InputError } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import type { NetworkSpec } from '../experiment/schema.js';

export function wakeProbabilitiesOf({ wakeProbability: given }: NetworkSpec, { agents }: Graph): number[] {
  if (!Array.isArray(given)) return new Array<number>(agents).fill(given);
  if (given.length === agents) return given;
  const reason = `the list has ${counted(given.length, 'value')}, but the graph has ${counted(agents, 'agent')}`;
  throw new InputError(
    'network.wakeProbability',
    reason,
    'Give one probability for each agent, or a single number for all.',
  );
}

export function checkCoupling(spec: NetworkSpec, graph: Graph): void {
  const { schedule, symmetric } = spec;
  const pairs = schedule === 'one-link' || schedule === 'matching';
  if ((pairs || symmetric) && !isUndirected(graph)) {
    const reason = `${pairs ? schedule : 'it'} needs every link to have its reverse, and this graph has one-way links`;
    const remedy = 'Use an undirected graph (`graph.undirected: true` for a file or a random one), or remove this key.';
    throw new InputError(pairs ? 'network.schedule' : 'network.symmetric', reason, remedy);
  }
  const refuse = (key: string, what: string): never => {
    throw new InputError(
      key,
      `\`schedule: ${schedule}\` decides ${what}, so this would mean nothing`,
      'Remove one of them.',
    );
  };
  if (schedule && spec.maxWakeGap !== null) refuse('network.maxWakeGap', 'who wakes');
  if (!pairs) return;
  if ([spec.wakeProbability].flat().some((probability) => probability < 1))
    refuse('network.wakeProbability', 'who wakes');
  if (spec.presenceProbability < 1) refuse('network.presenceProbability', 'which links exist');
  if (graph.schedule) refuse('graph.graphs', 'which links exist');
  if (graph.agents < 2) throw new InputError('network.schedule', 'a single agent has no link to draw', 'Remove it.');
}

export function gossipOf(spec: NetworkSpec, graph: Graph): Pick<Network, 'wake' | 'maxWakeGap' | 'gossip'> {
  const kind = spec.schedule!;
  if (kind === 'matching') return { wake: null, maxWakeGap: 1, gossip: { kind } };
  const sleeping = (probabilities: number[]): Pick<Network, 'wake' | 'maxWakeGap'> => ({
    wake: Uint32Array.from(probabilities, (probability) => Math.max(1, Math.round(probability * CERTAIN))),
    maxWakeGap: Infinity,
  });
  const { outStart, targets } = graph;
  if (kind === 'one-link') {
    const shares = Array.from(outStart.subarray(1), (end, agent) => (2 * (end - outStart[agent])) / targets.length);
    return { ...sleeping(shares), gossip: { kind } };
  }
  const rates = wakeProbabilitiesOf(spec, graph);
  const total = rates.reduce((sum, rate) => sum + rate);
  const rare = rates.findIndex((rate) => !(rate / total >= 2 ** -30));
  if (rare >= 0)
    throw new InputError('network.wakeProbability', `agent ${rare} would never wake`, 'Give it a higher probability.');
  let below = 0;
  const cuts = Uint32Array.from(rates.slice(0, -1), (rate) => Math.round(((below += rate) / total) * 2 ** 32));
  return { ...sleeping(rates.map((rate) => rate / total)), gossip: { kind, cuts } };
}
