import type { Graph } from '../graph/graph.js';
import { drawOf, openStream, Purpose, type Sfc32 } from '../random.js';
import type { Network } from './network.js';

/** What `NetworkDraws.fate` holds for a link that delivers nothing. A positive fate is the message's delay. */
export const NOT_SENT = -1;
export const LOST = 0;

/**
 * One trial's wakings, losses and delays, which no algorithm can influence. This is the definition that the kernels follow.
 * In every round, awake or not, an agent takes from its stream a word for waking, and then for each pair of its
 * out-links a word each for presence, burst, loss and delay; words for faults that the network lacks are left out.
 */
export class NetworkDraws {
  readonly awake: Uint8Array;
  readonly fate: Int16Array;
  /** How many of each agent's out-links exist in this round, whether or not it wakes. */
  readonly outDegree: Uint32Array;
  private readonly streams: Sfc32[];
  private readonly roundsAsleep: Uint32Array;
  private readonly lossesInRow: Uint32Array;
  private readonly inBurst: Uint8Array;
  private round = -1;

  constructor(
    private readonly graph: Graph,
    private readonly network: Network,
    seed: number,
    trial: number,
  ) {
    this.streams = Array.from({ length: graph.agents }, (_, agent) => openStream(seed, Purpose.network, trial, agent));
    this.awake = new Uint8Array(graph.agents);
    this.roundsAsleep = new Uint32Array(graph.agents);
    this.fate = new Int16Array(graph.targets.length);
    this.outDegree = graph.outStart.subarray(1).map((end, agent) => end - graph.outStart[agent]);
    this.lossesInRow = new Uint32Array(graph.targets.length);
    this.inBurst = new Uint8Array(graph.targets.length);
  }

  /** Fills `awake` and `fate` for the next round. */
  advance(): void {
    this.round++;
    const { wake, maxWakeGap } = this.network;
    for (let agent = 0; agent < this.graph.agents; agent++) {
      const awake =
        !wake || drawOf(this.streams[agent].word(), 0) < wake[agent] || this.roundsAsleep[agent] + 1 >= maxWakeGap;
      this.awake[agent] = Number(awake);
      this.roundsAsleep[agent] = awake ? 0 : this.roundsAsleep[agent] + 1;
      this.drawLinks(agent, awake);
    }
  }

  private drawLinks(agent: number, awake: boolean): void {
    const { outStart, targets, schedule } = this.graph;
    const { presence, burst, loss, maxLosses, delayCuts } = this.network;
    const stream = this.streams[agent];
    this.outDegree[agent] = 0;
    for (let pair = outStart[agent]; pair < outStart[agent + 1]; pair += 2) {
      const presenceWord = presence === null ? 0 : stream.word();
      const burstWord = burst ? stream.word() : 0;
      const lossWord = loss ? stream.word() : 0;
      const delayWord = delayCuts.length > 0 ? stream.word() : 0;
      for (let half = 0, link = pair; half < 2 && link < outStart[agent + 1]; half++, link++) {
        let lossChance = loss ? loss[link] : 0;
        if (burst) {
          const draw = drawOf(burstWord, half);
          const enter = this.round === 0 ? burst.start : burst.enter;
          this.inBurst[link] = Number(this.inBurst[link] ? draw >= burst.leave : draw < enter);
          if (this.inBurst[link]) lossChance = burst.loss;
        }
        const scheduled = !schedule || schedule.present[(this.round % schedule.period) * targets.length + link] === 1;
        const exists = scheduled && (presence === null || drawOf(presenceWord, half) < presence);
        this.outDegree[agent] += Number(exists);
        if (!awake || !exists) {
          this.fate[link] = NOT_SENT;
        } else if (drawOf(lossWord, half) < lossChance && this.lossesInRow[link] < maxLosses) {
          this.fate[link] = LOST;
          this.lossesInRow[link]++;
        } else {
          let delay = 1;
          while (delay <= delayCuts.length && delayCuts[delay - 1] <= drawOf(delayWord, half)) delay++;
          this.fate[link] = delay;
          this.lossesInRow[link] = 0;
        }
      }
    }
  }
}
