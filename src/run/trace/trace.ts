import { delayBounds } from '../../analysis/theory/theorems.js';
import type { Trace, TraceMessage, TraceRound } from '../../analysis/trace.js';
import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../../model/algorithms/rule.js';
import type { Graph } from '../../model/graph/graph.js';
import { forEachLink } from '../../model/graph/link-list.js';
import { LOST, NOT_SENT } from '../../model/network/draws.js';
import { maxDelayOf } from '../../model/network/network.js';
import type { Simulation } from '../../model/simulation.js';
import { actionsOf, type Channel, expressionsOf, type Program } from '../../rules/program.js';
import { InputError } from '../../support/errors.js';
import { Deliveries, type Reading, type RoundEvents } from './deliveries.js';
import { linearForm, LinkMasses } from './linear-form.js';
import { checkSize, rangeOf, tracedComponents } from './range.js';
import { isRobustPushSum, Replay } from './replay.js';

export interface TraceOptions {
  /** The first and last round to record. By default a trace starts with the run and holds some tens of megabytes. */
  from?: number;
  to?: number;
  /** Also gives the paper's linear form. */
  matrices?: boolean;
  signal?: AbortSignal;
}

/** How long the replay runs before it lets signals and timers through. */
const BUSY_MILLISECONDS = 100;

/** Replays one trial on the reference back end, with the draws that it has in a run. */
export async function traceTrial(simulation: Simulation, trial: number, options: TraceOptions = {}): Promise<Trace> {
  const { graph, algorithm, problem, firstIteration } = simulation;
  if (options.matrices && !isRobustPushSum(simulation)) {
    const reason = `M(k) is defined for raps, perturbed-raps and rasgp, not for ${algorithm.kind}`;
    throw new InputError('--matrices', reason, 'Choose one of those with --algorithm, or leave the matrices out.');
  }
  const range = rangeOf(simulation, options, options.matrices ?? false);
  const replay = await Replay.start(simulation, trial);
  const nextEvents = eventSource(simulation, trial);
  const pause = pacer(options.signal);

  const linkMasses = options.matrices ? new LinkMasses(graph, problem.dimension + 1) : null;
  for (let k = firstIteration; k < range.from; k++) {
    const events = nextEvents(k);
    replay.trial.advance();
    linkMasses?.advance(events, replay.split);
    await pause();
  }
  const start = linkMasses && { agents: replay.masses()!.map((mass) => mass.slice()), links: linkMasses.all() };

  const states = [replay.state(range.from)];
  const rounds: TraceRound[] = [];
  const history: RoundEvents[] = [];
  for (let k = range.from; k <= range.to; k++) {
    const events = nextEvents(k);
    replay.trial.advance();
    const delta = replay.delta(states[states.length - 1], events.awake);
    const used = replay.usedLinks();
    rounds.push({ k, awake: events.awake, delta, messages: () => messagesOf(graph, events, used) });
    history.push(events);
    states.push(replay.state(k + 1));
    await pause();
  }
  const trace = { trial, agents: states[0].errors.length, dimension: tracedComponents(simulation), rounds, states };
  if (!start) return { ...trace, linearForm: null };

  let { Ld } = delayBounds(simulation.network);
  if (Ld === Infinity) {
    Ld = start.links.reduce((longest, { level }) => Math.max(longest, level), maxDelayOf(simulation.network));
    for (const { effectiveDelay } of history) for (const delay of effectiveDelay) Ld = Math.max(Ld, delay);
    checkSize(simulation, range, Ld);
  }
  const eventsAt = (k: number): RoundEvents => {
    if (history[k - range.from]) return history[k - range.from];
    throw new RangeError(`round ${k} is not among the traced rounds, ${range.from} to ${range.to}`);
  };
  return { ...trace, linearForm: linearForm(graph, Ld, start, eventsAt) };
}

function readingOf({ channels, round }: Program): Reading {
  const sent = new Set<Channel>();
  const afterSending = actionsOf(round).some((action) => {
    const reads = [action, ...expressionsOf(action)].some(
      (part) => (part.op === 'take' || part.op === 'newest') && sent.has(part.channel),
    );
    if (action.op === 'send') sent.add(action.channel);
    return reads;
  });
  const newestOnly = channels.every(({ keeps, faultless }) => faultless || keeps === 'newest' || keeps === 'recovered');
  return { newestOnly, afterSending };
}

/** To be called for each round in turn. */
function eventSource(simulation: Simulation, trial: number): (k: number) => RoundEvents {
  const { algorithm, firstIteration } = simulation;
  if (isCentralized(algorithm)) {
    const noLinks = { fate: new Int16Array(0), effectiveDelay: new Uint32Array(0) };
    return (k) => ({ ...noLinks, awake: Uint8Array.of(Number((k - firstIteration + 1) % algorithm.period === 0)) });
  }
  const reading = ruleOf(algorithm)
    ? readingOf(programOf(simulation))
    : { newestOnly: descriptorOf(algorithm).mass === 'robust', afterSending: false };
  const deliveries = new Deliveries(simulation, trial, reading);
  return () => deliveries.next();
}

function messagesOf(graph: Graph, { fate, effectiveDelay }: RoundEvents, used: Uint8Array | null): TraceMessage[] {
  const messages: TraceMessage[] = [];
  if (fate.length === 0) return messages;
  forEachLink(graph, (from, to, link) => {
    if (fate[link] === NOT_SENT || used?.[link] === 0) return;
    messages.push({
      from,
      to,
      fate: fate[link] === LOST ? 'lost' : effectiveDelay[link] > 0 ? 'processed' : 'superseded',
      delay: fate[link] || null,
      effectiveDelay: effectiveDelay[link] || null,
    });
  });
  return messages;
}

function pacer(signal: AbortSignal | undefined): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since > BUSY_MILLISECONDS) {
      await new Promise((resolve) => setTimeout(resolve));
      since = performance.now();
    }
    signal?.throwIfAborted();
  };
}
