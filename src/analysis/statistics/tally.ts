import type { Simulation, TrialResults } from '../../model/simulation.js';
import { LIMITS } from '../../support/limits.js';
import { spikeMetricOf } from '../spikes.js';
import { BinnedSums, quotient, scaleByPowerOfTwo } from './binned-sums.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { TrialSet } from './trial-set.js';

const FORMAT = 1;
const SPIKES_KEPT = 5;
/** At least 78 bits below the largest term, so that even 2²⁷ truncated terms leave a sum right to 2⁻⁵¹. */
const SUM_DEPTH = 4;
/** Enough for the whole square of the largest term. */
const SQUARE_DEPTH = 6;

/** The window in which a trial's first error was highest; for a diverged trial, its first of +∞. */
interface Spike {
  trial: number;
  window: number;
  value: number;
}

function worstFirst(a: Spike, b: Spike): number {
  return a.value === b.value ? a.window - b.window || a.trial - b.trial : b.value - a.value;
}

interface Batch {
  trials: number;
  /** How many windows passed before any of its trials diverged. */
  finiteWindows: number;
  /** By metric, then window. */
  sums: BinnedSums;
}

type Shape = Pick<Simulation, 'metrics' | 'windowEnds'>;

/** What is kept of one job's trials. It is the same, bit for bit, however they were ordered, split and merged. */
export class Tally {
  readonly trials = new TrialSet();
  private readonly windows: number;
  private readonly cells: number;
  /** The first cell of the metric in which spikes are sought. */
  private readonly spikeCell: number;
  /** Trial t is in batch t mod their number. A batch is made with its first trial. */
  private readonly batches: (Batch | undefined)[];
  private readonly squares: BinnedSums;
  private readonly messageSums = new BinnedSums(2, SUM_DEPTH);
  /** How many trials diverged in each window. */
  private readonly divergences: Uint32Array;
  private worst: Spike[] = [];
  /** The least `spread` of any trial. Tallies before 0.3.0 have none. */
  leastSpread = Infinity;
  /** Whether each batch has a graph or data of its own, so that its trials are not independent. */
  hasInstances = false;

  constructor({ metrics, windowEnds }: Shape, batches: number) {
    this.windows = windowEnds.length;
    this.cells = metrics.length * this.windows;
    this.spikeCell = metrics.indexOf(spikeMetricOf(metrics) ?? metrics[0]) * this.windows;
    this.batches = Array.from({ length: batches });
    this.squares = new BinnedSums(this.cells, SQUARE_DEPTH);
    this.divergences = new Uint32Array(this.windows);
  }

  /** Throws, changing nothing, if a trial has been counted before. */
  add({ trials, values, sent, delivered, spread }: TrialResults): void {
    const repeated = trials.find((trial) => this.trials.has(trial));
    if (repeated !== undefined) throw new Error(`trial ${repeated} would be counted twice`);
    trials.forEach((trial, index) => {
      this.addTrial(trial, values.subarray(index * this.cells, (index + 1) * this.cells));
      this.messageSums.add(0, sent[index]);
      this.messageSums.add(1, delivered[index]);
      if (spread[index] < this.leastSpread) this.leastSpread = spread[index];
    });
  }

  /** Adds the other's trials to this one. Throws, changing nothing, if they share any. */
  merge(other: Tally): void {
    if (this.header().join() !== other.header().join()) throw new Error('the tallies have different shapes');
    if (this.trials.overlap(other.trials) > 0) throw new Error('some trials would be counted twice');
    this.trials.addAll(other.trials);
    other.batches.forEach((theirs, index) => {
      if (!theirs) return;
      const batch = this.batch(index);
      batch.trials += theirs.trials;
      batch.finiteWindows = Math.min(batch.finiteWindows, theirs.finiteWindows);
      batch.sums.merge(theirs.sums);
    });
    this.addTotals(other);
  }

  /**
   * A view of finished tallies of one batch and equally many trials, in which each is a batch. Their trials are
   * numbered one tally after another.
   */
  static ofInstances(parts: Tally[], simulation: Shape): Tally {
    const tally = new Tally(simulation, parts.length);
    tally.hasInstances = true;
    parts.forEach((part, index) => {
      const first = tally.trials.size;
      for (let trial = 0; trial < part.trials.size; trial++) tally.trials.add(first + trial);
      tally.batches[index] = part.batches[0];
      tally.addTotals(part, first);
    });
    return tally;
  }

  /** Worst first. */
  get spikes(): readonly Spike[] {
    return this.worst;
  }

  /** Means over the trials. */
  messages(): { sent: number; delivered: number } {
    const [sent, delivered] = [0, 1].map((cell) => quotient(this.messageSums.total(cell), this.trials.size));
    return { sent, delivered };
  }

  /** For each window, how many trials have diverged by then. */
  diverged(): number[] {
    let total = 0;
    return Array.from(this.divergences, (count) => (total += count));
  }

  /** The means of the batches that have trials, in the batches' order. */
  batchMeans(metric: number, window: number): number[] {
    return this.filledBatches().map(({ trials, finiteWindows, sums }) =>
      window < finiteWindows ? quotient(sums.total(metric * this.windows + window), trials) : Infinity,
    );
  }

  /** Each window's mean over all trials, and its standard error. */
  moments(metric: number): { mean: number[]; se: number[] } {
    const count = this.trials.size;
    const sums = new BinnedSums(this.cells, SUM_DEPTH);
    for (const batch of this.filledBatches()) sums.merge(batch.sums);
    const diverged = this.diverged();
    const cellOf = (window: number): number => metric * this.windows + window;
    return {
      mean: diverged.map((lost, window) => (lost > 0 ? Infinity : quotient(sums.total(cellOf(window)), count))),
      se: diverged.map((lost, window) => {
        if (count < 2) return NaN;
        return lost > 0 ? Infinity : this.standardError(sums, cellOf(window));
      }),
    };
  }

  toBytes(): Uint8Array {
    const writer = new ByteWriter();
    for (const number of this.header()) writer.integer(number);
    this.trials.write(writer);
    for (const batch of this.batches) {
      writer.integer(batch?.trials ?? 0);
      if (!batch) continue;
      writer.integer(batch.finiteWindows);
      batch.sums.write(writer);
    }
    this.squares.write(writer);
    this.messageSums.write(writer);
    for (const count of this.divergences) writer.integer(count);
    for (const { trial, window, value } of this.worst) {
      writer.integer(trial);
      writer.integer(window);
      writer.double(value);
    }
    if (this.leastSpread < Infinity) writer.double(this.leastSpread);
    return writer.finish();
  }

  /** Throws a RangeError if the bytes are cut short or are of another shape. It is no checksum. */
  static fromBytes(bytes: Uint8Array, simulation: Shape, batches: number): Tally {
    const tally = new Tally(simulation, batches);
    const reader = new ByteReader(bytes);
    for (const number of tally.header()) reader.integer(number, number);
    tally.trials.addAll(TrialSet.read(reader));
    const { size } = tally.trials;
    for (let index = 0; index < batches; index++) {
      const trials = reader.integer(0, size);
      if (trials === 0) continue;
      const batch = Object.assign(tally.batch(index), { trials, finiteWindows: reader.integer(0, tally.windows) });
      batch.sums.read(reader);
    }
    tally.squares.read(reader);
    tally.messageSums.read(reader);
    for (let window = 0; window < tally.windows; window++) tally.divergences[window] = reader.integer(0, size);
    tally.worst = Array.from({ length: Math.min(size, SPIKES_KEPT) }, () => ({
      trial: reader.integer(0, LIMITS.trials),
      window: reader.integer(0, tally.windows - 1),
      value: reader.double(),
    }));
    if (!reader.hasEnded) tally.leastSpread = reader.double();
    reader.finish();
    return tally;
  }

  /** All that is not kept by batch. */
  private addTotals(other: Tally, firstTrial = 0): void {
    this.squares.merge(other.squares);
    this.messageSums.merge(other.messageSums);
    other.divergences.forEach((count, window) => (this.divergences[window] += count));
    this.leastSpread = Math.min(this.leastSpread, other.leastSpread);
    for (const spike of other.worst) this.offer({ ...spike, trial: firstTrial + spike.trial });
  }

  private header(): number[] {
    return [FORMAT, this.windows, this.cells, this.batches.length];
  }

  private batch(index: number): Batch {
    return (this.batches[index] ??= {
      trials: 0,
      finiteWindows: this.windows,
      sums: new BinnedSums(this.cells, SUM_DEPTH),
    });
  }

  private filledBatches(): Batch[] {
    return this.batches.filter((batch) => batch !== undefined);
  }

  private addTrial(trial: number, values: Float64Array): void {
    const { windows, cells } = this;
    let finite = windows;
    for (let cell = 0; cell < cells; cell++) {
      if (!Number.isFinite(values[cell])) finite = Math.min(finite, cell % windows);
    }
    const batch = this.batch(trial % this.batches.length);
    this.trials.add(trial);
    batch.trials++;
    batch.finiteWindows = Math.min(batch.finiteWindows, finite);
    for (let first = 0; first < cells; first += windows) {
      for (let cell = first; cell < first + finite; cell++) {
        batch.sums.add(cell, values[cell]);
        this.squares.addSquare(cell, values[cell]);
      }
    }
    if (finite < windows) {
      this.divergences[finite]++;
      this.offer({ trial, window: finite, value: Infinity });
      return;
    }
    const first = this.spikeCell;
    let peak = first;
    for (let cell = first + 1; cell < first + windows; cell++) if (values[cell] > values[peak]) peak = cell;
    this.offer({ trial, window: peak - first, value: values[peak] });
  }

  private offer(spike: Spike): void {
    if (this.worst.length === SPIKES_KEPT && worstFirst(spike, this.worst[SPIKES_KEPT - 1]) > 0) return;
    this.worst = [...this.worst, spike].sort(worstFirst).slice(0, SPIKES_KEPT);
  }

  /** se² = (N·Σx² − (Σx)²)/(N²(N − 1)), with the difference taken in integers, so that equal values give exactly 0. */
  private standardError(sums: BinnedSums, cell: number): number {
    const count = this.trials.size;
    const sum = sums.total(cell);
    const squares = this.squares.total(cell);
    if (sum.integer === 0n && squares.integer === 0n) return 0;
    const exponent = Math.min(squares.exponent, 2 * sum.exponent);
    const spread =
      ((BigInt(count) * squares.integer) << BigInt(squares.exponent - exponent)) -
      ((sum.integer * sum.integer) << BigInt(2 * sum.exponent - exponent));
    return scaleByPowerOfTwo(Math.sqrt(Number(spread) / (count - 1)) / count, exponent / 2);
  }
}
