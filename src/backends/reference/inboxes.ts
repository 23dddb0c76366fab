import type { Graph } from '../../model/graph/graph.js';
import { LOST, NOT_SENT } from '../../model/network/draws.js';
import type { Channel } from '../../rules/program.js';
import { addScaled } from '../../support/vectors.js';

interface Message {
  /** The count of deliveries at which it arrives; Infinity if it is lost. */
  due: number;
  value: Float64Array;
}

/** One channel of a rule, with real messages. This is the definition that the kernels follow. */
export class Inboxes {
  /** By link. */
  readonly newest: (Float64Array | undefined)[] = [];
  /** By agent. */
  readonly mail: Float64Array[];
  /** By link, oldest first. */
  private readonly onTheWay: Message[][];
  private deliveries = 0;

  constructor(
    private readonly channel: Channel,
    private readonly graph: Graph,
    size: number,
  ) {
    this.mail = Array.from({ length: graph.agents }, () => new Float64Array(size));
    this.onTheWay = Array.from(graph.targets, () => []);
  }

  /** @param weight the link's in this round */
  send(link: number, fate: number, weight: number, given: Float64Array): void {
    const { keeps, perRound } = this.channel;
    const queue = this.onTheWay[link];
    if (fate === NOT_SENT || (fate === LOST && keeps !== 'recovered')) return;
    const value = keeps === 'weighted' ? given.map((component) => weight * component) : given;
    const due = fate === LOST ? Infinity : this.deliveries + (fate - 1) * perRound;
    const last = queue.at(-1);
    if (due === Infinity && last?.due === Infinity) last.value = last.value.map((lost, c) => lost + value[c]);
    else queue.push({ due, value });
  }

  /** To be called each time that all agents have passed the channel's `send`, whether or not any sent. */
  deliver(): void {
    const { keeps } = this.channel;
    const now = this.deliveries++;
    this.onTheWay.forEach((queue, link) => {
      const latest = queue.findLastIndex(({ due }) => due === now);
      if (latest < 0) return;
      const mail = this.mail[this.graph.targets[link]];
      // A message overtakes those that were sent before it, and with running sums it brings their mass.
      if (keeps === 'newest') this.newest[link] = queue.splice(0, latest + 1)[latest].value;
      else if (keeps === 'recovered') for (const { value } of queue.splice(0, latest + 1)) addScaled(mail, 1, value);
      else {
        for (const { due, value } of queue) if (due === now) addScaled(mail, 1, value);
        this.onTheWay[link] = queue.filter(({ due }) => due > now);
      }
    });
  }
}
