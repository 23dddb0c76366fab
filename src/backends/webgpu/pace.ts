import { TRIAL_GROUP } from '../backend.js';

/** Far below the 640 ms after which Intel's Linux driver resets its GPU, and far above the cost of a dispatch. */
const DISPATCH_MILLISECONDS = 100;
/** A dispatch is at most this many times as long as one that has been timed. */
const GROWTH = 4;

/** Says how many rounds a dispatch should have. */
export class DispatchPace {
  rounds = 1;
  private last = { rounds: 0, milliseconds: 0 };

  constructor(private readonly mostRounds: number) {}

  /** A dispatch that ended while the host was busy seems to take no time, so each is judged with the one before. */
  record(rounds: number, milliseconds: number): void {
    const { last } = this;
    const perRound = Math.max(milliseconds / rounds, (milliseconds + last.milliseconds) / (rounds + last.rounds));
    this.rounds = Math.max(1, Math.floor(Math.min(DISPATCH_MILLISECONDS / perRound, GROWTH * rounds, this.mostRounds)));
    this.last = { rounds, milliseconds };
  }
}

/** The most work that stopping a run should cost. */
export const PART_SECONDS = 5;
/** Fewer trials leave a GPU idle and hardly end sooner, so a part may take this many times as long as the fewest. */
const WORTH_WAITING = 1.5;

/** How many of `most` trials to run together. `forecast` gives the seconds that so many would take. */
export async function partSize(most: number, forecast: (trials: number) => Promise<number>): Promise<number> {
  if (most <= TRIAL_GROUP) return most;
  const whole = await forecast(most);
  if (whole <= PART_SECONDS) return most;
  const allowed = Math.max(PART_SECONDS, WORTH_WAITING * (await forecast(TRIAL_GROUP)));
  return Math.min(most, TRIAL_GROUP * Math.ceil((most * allowed) / whole / TRIAL_GROUP));
}
