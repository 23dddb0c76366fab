import { NetworkDraws } from '../../model/network/draws.js';
import type { Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';

/** The most cells, one for each agent and link in a round, that may wait on a sleeping receiver. */
const MOST_WAITING_CELLS = 2e7;

/** One round's draws, and what comes of its messages. */
export interface RoundEvents {
  awake: Uint8Array;
  /** By link: NOT_SENT, LOST or the delay. */
  fate: Int16Array;
  /** By link: the rounds from sending to processing; 0 for a message that is never processed, and for none. */
  effectiveDelay: Uint32Array;
}

/** How an algorithm's agents take their mail. */
export interface Reading {
  /** Whether a receiver discards all but the newest message that it has from a sender. */
  newestOnly: boolean;
  /** Whether it reads after the round's sending, and so gets a message of delay 1 in that same round. */
  afterSending: boolean;
}

interface OpenRound extends RoundEvents {
  round: number;
  /** How many of its messages are neither processed nor superseded yet. */
  waiting: number;
}

/**
 * A trial's events, round by round. What comes of a message depends on later wakings and messages, so the draws run
 * ahead as far as that takes, even past the end of the run.
 */
export class Deliveries {
  private readonly draws: NetworkDraws;
  private readonly open: OpenRound[] = [];
  /** By link, oldest first. */
  private readonly waiting: OpenRound[][];
  private drawn = 0;

  constructor(
    private readonly simulation: Simulation,
    trial: number,
    private readonly reading: Reading,
  ) {
    const { graph, network, seed } = simulation;
    this.draws = new NetworkDraws(graph, network, seed, trial);
    this.waiting = Array.from(graph.targets, () => []);
  }

  next(): RoundEvents {
    while (this.open.length === 0 || this.open[0].waiting > 0) this.drawRound();
    return this.open.shift()!;
  }

  private drawRound(): void {
    const { agents, targets } = this.simulation.graph;
    if (this.open.length > 2 && this.open.length * (agents + targets.length) > MOST_WAITING_CELLS) {
      const reason = `a message waits over ${this.open.length} rounds, which is too long to trace on this graph`;
      throw new InputError('network', reason, 'Lower maxWakeGap or maxDelay, or use a smaller graph.');
    }
    this.draws.advance();
    const { awake, fate } = this.draws;
    const round = this.drawn++;
    const effectiveDelay = new Uint32Array(targets.length);
    const events = { round, awake: awake.slice(), fate: fate.slice(), effectiveDelay, waiting: 0 };
    this.open.push(events);
    for (let link = 0; link < targets.length; link++) {
      if (fate[link] > 0) {
        this.waiting[link].push(events);
        events.waiting++;
      }
      if (awake[targets[link]]) this.process(link, round + Number(this.reading.afterSending));
    }
  }

  private process(link: number, now: number): void {
    const hasArrived = ({ round, fate }: OpenRound): boolean => round + fate[link] <= now;
    const newest = this.waiting[link].findLastIndex(hasArrived);
    if (newest < 0) return;
    this.waiting[link] = this.waiting[link].filter((sent, index) => {
      const superseded = this.reading.newestOnly && index < newest;
      if (!superseded && !hasArrived(sent)) return true;
      if (!superseded) sent.effectiveDelay[link] = now - sent.round;
      sent.waiting--;
      return false;
    });
  }
}
