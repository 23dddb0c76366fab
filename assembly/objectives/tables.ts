// Screened data, as src/backends/wasm/screened-table.ts writes it. It starts with a header for each agent's rows.
import { REAL, SINGLE, VECTOR } from '../lanes';
import { reserve } from '../memory';
import { dataBytes, dimension } from '../settings';

/**
 * A block holds four rows, column by column: the features, then the two kinks as offsets of the score from its value at the origin.
 *
 * In f32 a column starts over after its fourth value, so four plain loads, a value apart, show each lane all four rows in
 * an order of its own. V8 gives those loads one instruction, and a load that broadcasts two.
 */
export const BLOCK_ROWS: usize = 4;
export const COLUMN_VALUES: usize = SINGLE ? 3 * REAL + VECTOR : BLOCK_ROWS * REAL;
export const COLUMN: usize = SINGLE ? 2 * VECTOR : COLUMN_VALUES;


@inline
export function blockBytes(): usize {
  return (dimension + 1) * COLUMN;
}

/** Header fields, a u32 each. */
export const BLOCKS_FIELD: usize = 0;
/** A lower triangle L, each row after its entry of −L·anchor. ‖L(z − anchor)‖ bounds how far the scores have moved. */
export const METRIC_FIELD: usize = 4;
/** The piece for each bucket of that bound's square. */
export const BUCKETS_FIELD: usize = 8;
export const HEADER: usize = 12;

/** A bucket is the top bits of an f32: four to an octave, from 2⁻²⁶ to 2⁶. The last takes all that lies beyond. */
export const BUCKET_SHIFT = 21;
export const FIRST_BUCKET = (127 - 26) << 2;
export const BUCKETS = 128;

/**
 * A piece is the number of blocks that it leaves to be visited (a u32), then from PIECE_VALUES on the gradient of all
 * the rest: for each component a constant and its row of a matrix.
 */
export const PIECE_VALUES: usize = REAL;

/** Input. The host keeps a copy for each tenure, with other anchors, and points this at the current one. */
export let data: usize = 0;

export function layOutData(): void {
  data = reserve(dataBytes, 1);
}


@inline
export function field(header: usize, offset: usize): usize {
  return <usize>load<u32>(header + offset);
}
