import { fromOrigin } from '../../model/origin.js';
import { lossOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import { dot } from '../../support/matrices.js';
import type { Kernel } from './kernel.js';
import { type Anchor, type KinkedRow, readRow, sortByReach, type SortedRows } from './kinks.js';

/** Past this, a piece's d × d matrix costs more than the rows that it can save. */
const MOST_SCREENED_DIMENSIONS = 64;
/** Each holder's tables take kilobytes. Those of more holders outgrow the caches, and fetching one then costs as much as so many plain rows. */
const [CACHED_HOLDERS, FETCH_IN_ROWS] = [2000, 100];
/** Each piece leaves this many times the blocks of the one before, which keeps their number logarithmic. */
const PIECE_GROWTH = 1.0625;

const FORMAT_NAMES = [
  'BLOCK_ROWS',
  'COLUMN',
  'COLUMN_VALUES',
  'HEADER',
  'BLOCKS_FIELD',
  'METRIC_FIELD',
  'BUCKETS_FIELD',
  'BUCKET_SHIFT',
  'FIRST_BUCKET',
  'BUCKETS',
  'PIECE_VALUES',
] as const;

/** The audit and the run start from the same rows, and in a small run sorting them takes longer than the trials. */
const sortedAtOptimum = new WeakMap<DataProblem, Map<string, SortedRows>>();
const MOST_REMEMBERED_ROWS = 10_000;

function sortedRows(
  problem: DataProblem,
  origin: Float64Array,
  first: number,
  end: number,
  anchor: Anchor,
): SortedRows {
  const sort = (): SortedRows => sortByReach(problem, origin, first, end, anchor);
  if (anchor.strays || problem.data.targets.length > MOST_REMEMBERED_ROWS) return sort();
  const known = sortedAtOptimum.get(problem) ?? new Map<string, SortedRows>();
  const key = `${first} ${end} ${origin === problem.optimum}`;
  if (!known.has(key)) sortedAtOptimum.set(problem, known.set(key, sort()));
  return known.get(key)!;
}

const toCacheLine = (bytes: number): number => Math.ceil(bytes / 64) * 64;

export function canScreen(problem: DataProblem, holders: number): boolean {
  const { dimension, data } = problem;
  const hasIntercept = dimension > data.featureCount;
  const pays = dimension <= MOST_SCREENED_DIMENSIONS && data.targets.length >= 2 * dimension * holders;
  const kinks = lossOf(problem).kinks?.(1);
  const isFar = holders > CACHED_HOLDERS && data.targets.length < FETCH_IN_ROWS * holders;
  return kinks !== undefined && !data.sparse && hasIntercept && pays && !(isFar && kinks.some(Number.isFinite));
}

/** Writes the data in the format of assembly/objectives/tables.ts, as seen from the origin. */
export class ScreenedTable {
  private readonly holders: number;
  /** Whether the gradient is affine in pieces, and not as a whole. */
  readonly hasKinks: boolean;
  readonly bytes: number;
  readonly numbers: number = 0;
  private readonly format: Record<(typeof FORMAT_NAMES)[number], number>;
  private readonly realBytes: number;
  private words = new Uint32Array(0);
  private reals: Float32Array | Float64Array = new Float64Array(0);

  /** Holder i has rows rowStart[i] up to rowStart[i + 1]. */
  constructor(
    private readonly kernel: Kernel,
    private readonly problem: DataProblem,
    private readonly origin: Float64Array,
    private readonly rowStart: Uint32Array,
  ) {
    this.format = Object.fromEntries(FORMAT_NAMES.map((name) => [name, kernel.get(name)])) as typeof this.format;
    this.realBytes = kernel.Reals.BYTES_PER_ELEMENT;
    this.holders = rowStart.length - 1;
    this.hasKinks = lossOf(problem).kinks!(1).some(Number.isFinite);
    this.bytes = this.headersBytes();
    for (let holder = 0; holder < this.holders; holder++) {
      const { end, levels } = this.sectionsOf(holder, 0);
      this.bytes += end;
      const { BLOCK_ROWS, BUCKETS } = this.format;
      this.numbers +=
        (BLOCK_ROWS * levels.at(-1)! + levels.length * problem.dimension) * (problem.dimension + 1) + BUCKETS;
    }
  }

  /** Without anchors of their own, all holders have z*. */
  write(headers: number, anchors?: Anchor[]): void {
    const { HEADER } = this.format;
    this.words = new Uint32Array(this.kernel.buffer);
    this.reals = new this.kernel.Reals(this.kernel.buffer);
    const optimum = { centre: fromOrigin(this.problem.optimum, this.origin) };
    let address = headers + this.headersBytes();
    for (let holder = 0; holder < this.holders; holder++) {
      const sections = this.sectionsOf(holder, address);
      this.writeHolder(holder, headers + holder * HEADER, sections, anchors?.[holder] ?? optimum);
      address = sections.end;
    }
  }

  private headersBytes(): number {
    return toCacheLine(this.holders * this.format.HEADER);
  }

  private blockBytes(): number {
    return (this.problem.dimension + 1) * this.format.COLUMN;
  }

  private pieceBytes(): number {
    const { dimension } = this.problem;
    return this.format.PIECE_VALUES + dimension * (dimension + 1) * this.realBytes;
  }

  private sectionsOf(holder: number, blocks: number): Sections {
    const { dimension } = this.problem;
    const blockCount = Math.ceil((this.rowStart[holder + 1] - this.rowStart[holder]) / this.format.BLOCK_ROWS);
    const levels: number[] = [];
    for (let level = 0; level < blockCount;) {
      levels.push(level);
      level = Math.max(level + Math.ceil(dimension / 8), Math.floor(level * PIECE_GROWTH));
    }
    levels.push(blockCount);
    const pieces = blocks + blockCount * this.blockBytes();
    const metric = pieces + levels.length * this.pieceBytes();
    const buckets = metric + ((dimension * (dimension + 3)) / 2) * this.realBytes;
    return {
      levels,
      blocks,
      pieces,
      metric,
      buckets,
      end: toCacheLine(buckets + this.format.BUCKETS * 4),
    };
  }

  private writeHolder(holder: number, header: number, sections: Sections, anchor: Anchor): void {
    const { format, words } = this;
    const { rows, metric } = sortedRows(
      this.problem,
      this.origin,
      this.rowStart[holder],
      this.rowStart[holder + 1],
      anchor,
    );
    words[(header + format.BLOCKS_FIELD) / 4] = sections.blocks;
    words[(header + format.METRIC_FIELD) / 4] = sections.metric;
    words[(header + format.BUCKETS_FIELD) / 4] = sections.buckets;
    this.writeMetric(metric, sections.metric, anchor);
    this.writeBuckets(rows, sections);
    this.writeBlocks(rows, sections.blocks);
    this.writePieces(rows, sections);
  }

  private writeMetric(metric: Float64Array, address: number, anchor: Anchor): void {
    const size = this.problem.dimension;
    let at = address / this.realBytes;
    for (let i = 0; i < size; i++) {
      const row = metric.subarray(i * size, i * size + i + 1);
      this.reals[at++] = 0 - dot(row, anchor.centre);
      for (const entry of row) this.reals[at++] = entry;
    }
  }

  private writeBuckets(rows: KinkedRow[], { levels, pieces, buckets }: Sections): void {
    const { BUCKETS, FIRST_BUCKET, BUCKET_SHIFT, BLOCK_ROWS } = this.format;
    const bits = new Uint32Array(1);
    const float = new Float32Array(bits.buffer);
    let level = 0;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      bits[0] = (FIRST_BUCKET + bucket + 1) << BUCKET_SHIFT;
      const reach = bucket === BUCKETS - 1 ? Infinity : float[0];
      while (level < levels.length - 1 && rows[levels[level] * BLOCK_ROWS].safeReach < reach) level++;
      this.words[buckets / 4 + bucket] = pieces + level * this.pieceBytes();
    }
  }

  /** The rows that pad the last block stay zero, which gives them no slope. */
  private writeBlocks(rows: KinkedRow[], address: number): void {
    const { realBytes } = this;
    const { BLOCK_ROWS, COLUMN, COLUMN_VALUES } = this.format;
    const { dimension } = this.problem;
    const columns = new Float64Array(dimension + 1);
    const blockBytes = this.blockBytes();
    for (let place = 0; place < rows.length; place++) {
      const row = rows[place];
      readRow(this.problem, row, columns);
      columns[dimension - 1] = row.low;
      columns[dimension] = row.high;
      const block = address + Math.floor(place / BLOCK_ROWS) * blockBytes;
      for (let at = (place % BLOCK_ROWS) * realBytes; at < COLUMN_VALUES; at += BLOCK_ROWS * realBytes) {
        for (let c = 0; c <= dimension; c++) this.reals[(block + c * COLUMN + at) / realBytes] = columns[c];
      }
    }
  }

  /** From the piece that visits every row down to the one that visits none, moving rows into it on the way. */
  private writePieces(rows: KinkedRow[], { levels, pieces }: Sections): void {
    const { dimension, weight } = this.problem;
    const ridge = this.kernel.get('ridge');
    const a = new Float64Array(dimension);
    const constant = this.origin.map((component) => ridge * component);
    const matrix = new Float64Array(dimension * dimension);
    for (let at = 0; at < matrix.length; at += dimension + 1) matrix[at] = ridge;
    for (const row of rows) {
      readRow(this.problem, row, a);
      for (let c = 0; c < dimension; c++) constant[c] += weight * (row.score - row.target) * a[c];
    }
    let visited = rows.length;
    for (let level = levels.length - 1; level >= 0; level--) {
      while (visited > levels[level] * this.format.BLOCK_ROWS) {
        const row = rows[--visited];
        readRow(this.problem, row, a);
        const beyond = row.shift < row.low ? row.low : row.shift > row.high ? row.high : null;
        for (let i = 0; i < dimension; i++) {
          if (beyond !== null) constant[i] += weight * beyond * a[i];
          else for (let j = 0; j < dimension; j++) matrix[i * dimension + j] += weight * a[i] * a[j];
        }
      }
      const piece = pieces + level * this.pieceBytes();
      let at = (piece + this.format.PIECE_VALUES) / this.realBytes;
      this.words[piece / 4] = levels[level];
      for (let i = 0; i < dimension; i++) {
        this.reals[at++] = constant[i];
        for (let j = 0; j < dimension; j++) this.reals[at++] = matrix[i * dimension + j];
      }
    }
  }
}

/** The addresses of one holder's tables, and how many blocks each of its pieces leaves to be visited. */
interface Sections {
  levels: number[];
  blocks: number;
  pieces: number;
  metric: number;
  buckets: number;
  end: number;
}
