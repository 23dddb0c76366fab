import { unreachablePair } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { findLink, keepLinks } from '../../model/graph/link-list.js';
import { type Burst, CERTAIN, lossChances, type Network } from '../../model/network/network.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { counted, quote } from '../../support/wording.js';
import type { NetworkSpec } from '../experiment/schema.js';
import { agentFinder, type NamedGraph, nameOf } from '../graph/names.js';
import { Rounding } from './chances.js';
import { checkCoupling, gossipOf, wakeProbabilitiesOf } from './gossip.js';

/** The experiment's faults as the back ends draw them. A fault that cannot happen is left out, and takes no draws. */
export function buildNetwork(spec: NetworkSpec, graph: Graph, names: string[] | null, notify: Notify): Network {
  const named = { graph, names };
  const rounding = new Rounding(notify);
  checkCoupling(spec, graph);
  const network = {
    ...(spec.schedule ? gossipOf(spec, graph) : sleepOf(spec, named, rounding)),
    ...(spec.symmetric && { symmetric: true }),
    presence: presenceOf(spec, rounding),
    ...lossOf(spec, named, rounding),
    delayCuts: delayCutsOf(spec, rounding),
  };
  checkDeadLinks(network, named, notify);
  warnOfCancelledFaults(spec, notify);
  return network;
}

function warnOfCancelledFaults(spec: NetworkSpec, notify: Notify): void {
  const warn = (bound: string, fault: string): void =>
    notify({
      level: 'warning',
      text: `network.${bound} allows no ${fault}, whatever its probability. Raise it to simulate ${fault}.`,
    });
  if (spec.maxWakeGap === 1 && [spec.wakeProbability].flat().some((probability) => probability < 1))
    warn('maxWakeGap: 1', 'sleep');
  if (spec.maxLosses === 0 && (spec.lossProbability !== 0 || spec.burst)) warn('maxLosses: 0', 'loss');
}

function sleepOf(spec: NetworkSpec, named: NamedGraph, rounding: Rounding): Pick<Network, 'wake' | 'maxWakeGap'> {
  const key = 'network.wakeProbability';
  const { wakeProbability: given, maxWakeGap } = spec;
  const wake = Uint32Array.from(wakeProbabilitiesOf(spec, named.graph), (probability, agent) =>
    rounding.chance(probability, key, Array.isArray(given) ? `${key}.${agent}` : key),
  );
  if (maxWakeGap === 1 || wake.every((chance) => chance === CERTAIN)) return { wake: null, maxWakeGap: 1 };
  if (maxWakeGap === null && wake.includes(0)) {
    const who = Array.isArray(given) ? `agent ${nameOf(named.names, wake.indexOf(0))} would never` : 'no agent would';
    throw new InputError(key, `${who} wake`, 'Give a probability above 0, or set network.maxWakeGap.');
  }
  return { wake, maxWakeGap: maxWakeGap ?? Infinity };
}

function presenceOf({ presenceProbability }: NetworkSpec, rounding: Rounding): number | null {
  const key = 'network.presenceProbability';
  if (presenceProbability === 0) throw new InputError(key, 'no link would ever exist', 'Give a probability above 0.');
  return presenceProbability === 1 ? null : rounding.chance(presenceProbability, key);
}

function lossOf(
  spec: NetworkSpec,
  named: NamedGraph,
  rounding: Rounding,
): Pick<Network, 'loss' | 'burst' | 'maxLosses'> {
  const loss = linkLosses(spec, named, rounding);
  const burst = burstOf(spec, rounding);
  const canLose = loss.some((calm) => lossChances(calm, burst).some((chance) => chance > 0));
  if (!canLose || spec.maxLosses === 0) return { loss: null, burst: null, maxLosses: 0 };
  return { loss, burst, maxLosses: spec.maxLosses ?? Infinity };
}

function linkLosses({ lossProbability: given }: NetworkSpec, named: NamedGraph, rounding: Rounding): Uint32Array {
  const key = 'network.lossProbability';
  const loss = new Uint32Array(named.graph.targets.length);
  if (typeof given === 'number') return loss.fill(rounding.chance(given, key));
  loss.fill(rounding.chance(given.default, key, `${key}.default`));
  const find = agentFinder(named);
  const seen = new Set<number>();
  given.links.forEach((entry, index) => {
    const place = `${key}.links.${index}`;
    const [from, to] = (['from', 'to'] as const).map((end) => {
      const agent = find(entry[end]);
      if (agent !== undefined) return agent;
      const range = `${nameOf(named.names, 0)} to ${nameOf(named.names, named.graph.agents - 1)}`;
      const reason = `the graph has no agent ${quote(String(entry[end]))}`;
      throw new InputError(`${place}.${end}`, reason, `Name one of its agents, which run from ${range}.`);
    });
    const link = findLink(named.graph, from, to);
    const ends = `from ${nameOf(named.names, from)} to ${nameOf(named.names, to)}`;
    if (link < 0) throw new InputError(place, `the graph has no link ${ends}`, 'Remove this entry or correct it.');
    if (seen.has(link)) throw new InputError(place, `the link ${ends} is listed twice`, 'Keep one entry.');
    seen.add(link);
    loss[link] = rounding.chance(entry.probability, key, `${place}.probability`);
  });
  return loss;
}

function burstOf({ burst }: NetworkSpec, rounding: Rounding): Burst | null {
  if (!burst) return null;
  const [enter, leave, loss] = (['enterProbability', 'leaveProbability', 'lossProbability'] as const).map((name) =>
    rounding.chance(burst[name], `network.burst.${name}`),
  );
  return enter === 0 ? null : { start: Math.round((CERTAIN * enter) / (enter + leave)), enter, leave, loss };
}

/** Links that lose everything are refused if the others do not connect the agents. */
function checkDeadLinks({ loss, burst, maxLosses }: Network, { graph, names }: NamedGraph, notify: Notify): void {
  if (!loss || maxLosses < Infinity) return;
  const isDead = (calm: number): boolean => lossChances(calm, burst).every((chance) => chance === CERTAIN);
  const dead = loss.filter(isDead).length;
  if (dead === 0) return;
  const key = burst?.leave === 0 ? 'network.burst' : 'network.lossProbability';
  const fault = `every message is lost on ${dead === loss.length ? 'every link' : counted(dead, 'link')}`;
  const remedy = 'Lower the probability of loss, or set network.maxLosses.';
  const pair = unreachablePair(keepLinks(graph, (link) => !isDead(loss[link])));
  if (pair) {
    const [from, to] = pair.map((agent) => nameOf(names, agent));
    throw new InputError(key, `${fault}, so agent ${to} never hears from agent ${from}`, remedy);
  }
  notify({ level: 'warning', text: `${key}: ${fault}, so push-sum's mass drains away for good. ${remedy}` });
}

function delayCutsOf({ maxDelay, delayWeights }: NetworkSpec, rounding: Rounding): Uint32Array {
  if (!delayWeights) return rounding.cuts(new Array<number>(Math.max(maxDelay, 1)).fill(1), 'network.maxDelay');
  const key = 'network.delayWeights';
  const longest = delayWeights.findLastIndex((weight) => weight > 0) + 1;
  if (longest === 0) throw new InputError(key, 'every weight is 0', 'Give at least one delay a positive weight.');
  return rounding.cuts(delayWeights.slice(0, longest), key);
}
