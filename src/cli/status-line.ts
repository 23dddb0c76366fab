import type { Progress } from '../run/progress.js';
import { grouped } from '../support/numbers.js';
import { counted, printable } from '../support/wording.js';
import { formatDuration } from './terminal.js';

const BAR_WIDTH = 20;
const TICK_MS = 250;
/** Work that is over sooner says nothing. */
const FIRST_SECONDS = 2;
/** In a log, lines come this far apart, and further as a run goes on. */
const LOG_SECONDS = { least: 5, most: 9 };
/** Progress that stands still this long is told with what it waits for. */
const STALL_SECONDS = 4;
const ERASE_LINE = '\r\x1b[K';

function now(): number {
  return performance.now() / 1000;
}

function elapsedSince(start: number): string {
  const seconds = Math.round(now() - start);
  return seconds < 10 ? `${seconds} s` : formatDuration(seconds);
}

function describe({ phase, fraction, trialsDone, trials, trialsPerSecond, secondsLeft }: Progress): string {
  if (phase === 'tuning') {
    const left = secondsLeft === null ? '' : `  about ${formatDuration(secondsLeft)} left`;
    return `Tuning ${Math.floor(100 * fraction)}%  ${counted(trialsDone, 'pilot trial')}${left}`;
  }
  const parts = [`${Math.floor(100 * fraction)}%`, `${grouped(trialsDone)}/${grouped(trials)} trials`];
  if (secondsLeft !== null) {
    const rate = trialsPerSecond < 10 ? trialsPerSecond.toPrecision(2) : grouped(Math.round(trialsPerSecond));
    parts.push(`${rate} trials/s`, trialsDone === trials ? 'done' : `${formatDuration(secondsLeft)} left`);
  }
  return parts.join('  ');
}

/** Says what is being done: in one line that changes on a terminal, and otherwise in a plain line now and then. */
export class StatusLine {
  private readonly isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private timer: NodeJS.Timeout | null = setInterval(() => this.update(), TICK_MS).unref();
  private activity: { text: string; since: number } | null = null;
  private progress: { latest: Progress; since: number } | null = null;
  private nextLine = now() + FIRST_SECONDS;
  private isShown = false;
  private wasDone = false;

  /** `listener` is told at each tick, and then nothing is printed. */
  constructor(private readonly listener?: (text: string, progress: Progress | null) => void) {}

  showActivity(text: string | null): void {
    if (text !== this.activity?.text) this.activity = text === null ? null : { text, since: now() };
  }

  showProgress(latest: Progress): void {
    const isDone = latest.trialsDone === latest.trials;
    const hasJustEnded = isDone && !this.wasDone;
    this.wasDone = isDone && !latest.phase;
    this.progress = isDone ? null : { latest, since: now() };
    if (!this.timer || this.listener) return;
    if (this.isLive) this.update();
    else if (hasJustEnded && latest.secondsLeft !== null && !latest.phase) this.log(describe(latest));
  }

  erase(): void {
    if (this.isShown) process.stderr.write(ERASE_LINE);
    this.isShown = false;
  }

  close(): void {
    if (this.timer) clearInterval(this.timer);
    this.timer = null;
    this.erase();
  }

  private text(): string {
    const { activity, progress } = this;
    const still = (since: number): string =>
      activity ? printable(`Still ${activity.text} (${elapsedSince(since)}).`) : '';
    if (!progress) return still(activity?.since ?? 0);
    const isStalled = now() - progress.since >= STALL_SECONDS;
    return `${describe(progress.latest)}  ${isStalled ? still(progress.since) : ''}`.trimEnd();
  }

  private update(): void {
    if (this.listener) return this.listener(this.text(), this.progress?.latest ?? null);
    if (!this.isLive) return now() < this.nextLine ? undefined : this.log(this.text());
    if (!this.progress && now() < FIRST_SECONDS) return this.erase();
    const filled = this.progress && '█'.repeat(Math.round(BAR_WIDTH * this.progress.latest.fraction));
    const bar = filled === null ? '' : `${filled.padEnd(BAR_WIDTH, '░')} `;
    const line = (bar + this.text()).slice(0, (process.stderr.columns || 80) - 1);
    if (line === '') return this.erase();
    process.stderr.write(ERASE_LINE + line);
    this.isShown = true;
  }

  private log(line: string): void {
    if (line === '') return;
    process.stderr.write(`${line}\n`);
    this.nextLine = now() + Math.min(LOG_SECONDS.most, Math.max(LOG_SECONDS.least, now() / 10));
  }
}
