import { addScaled } from '../../support/vectors.js';
import type { Agent, Letter } from './definition.js';

/** The newest message from each in-neighbour, with the paper's timestamps κ_ij. */
export class NewestMail<Message> {
  private readonly letters = new Map<number, Letter<Message>>();

  constructor(agent: Agent, initial: Message) {
    for (const from of agent.inNeighbours) this.letters.set(from, { from, sentAt: -1, message: initial });
  }

  read(inbox: readonly Letter<Message>[]): void {
    for (const letter of inbox) {
      if (letter.sentAt > this.letters.get(letter.from)!.sentAt) this.letters.set(letter.from, letter);
    }
  }

  from(neighbour: number): Message {
    return this.letters.get(neighbour)!.message;
  }
}

/** The paper's φ and ρ. φ is kept for each link, since in a time-varying graph the links get different shares. */
export class RunningSums {
  private readonly sent = new Map<number, Float64Array>();
  private readonly taken = new Map<number, Float64Array>();

  /** φ += share; returns the new φ. */
  add(to: number, share: Float64Array): Float64Array {
    const sum = this.sent.get(to)?.slice() ?? new Float64Array(share.length);
    addScaled(sum, 1, share);
    this.sent.set(to, sum);
    return sum;
  }

  /** mass += ρ* − ρ; ρ ← ρ*. */
  take(from: number, newest: Float64Array, mass: Float64Array): void {
    const taken = this.taken.get(from);
    for (let c = 0; c < mass.length; c++) mass[c] += newest[c] - (taken?.[c] ?? 0);
    this.taken.set(from, newest);
  }
}
