// The gradient from rows drawn with replacement. Each trial draws its own, so rows are gathered lane by lane.
import { add, addTo, all, get, LANES, mul, mulAdd, put, REAL, shared, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, reserve, stride } from '../memory';
import { noiseStreams } from '../noise';
import { drawWords, STREAM } from '../random';
import { agents, dataHolders, dimension, lossWeight, noiseSize } from '../settings';
import { addPiece } from './general';
import { slopeOf } from './slope';
import {
  BLOCK_ROWS,
  blockBytes,
  BLOCKS_FIELD,
  COLUMN,
  data,
  field,
  FULL_PIECE_FIELD,
  HEADER,
  ROW_COUNT_FIELD,
} from './tables';

const word = memory.data(16, 16);
let picked: usize = 0;

export function layOutMinibatch(): void {
  picked = reserve(dimension + 1, VECTOR);
}


@inline
function rowAt(blocks: usize, row: usize): usize {
  return blocks + (row / BLOCK_ROWS) * blockBytes() + (row % BLOCK_ROWS) * REAL;
}

function gather(blocks: usize, rows: usize): void {
  for (let lane: usize = 0; lane < <usize>LANES; lane++) {
    const row = <usize>((<u64>load<u32>(word + lane * 4) * rows) >> 32);
    const source = rowAt(blocks, row);
    for (let c: usize = 0; c <= dimension; c++)
      store<Real>(picked + c * VECTOR + lane * REAL, load<Real>(source + c * COLUMN));
  }
}

function addPickedRow(z: usize, gradient: usize, weight: v128): void {
  const intercept = (dimension - 1) * VECTOR;
  let offset = get(z + intercept);
  for (let c: usize = 0; c < intercept; c += VECTOR) offset = mulAdd(offset, get(picked + c), get(z + c));
  const slope = mul(weight, slopeOf(add(offset, get(picked + intercept)), get(picked + intercept + VECTOR)));
  for (let c: usize = 0; c < intercept; c += VECTOR) addTo(gradient + c, mul(slope, get(picked + c)));
  addTo(gradient + intercept, slope);
}

export function addMinibatchGradients(): void {
  for (let holder: usize = 0; holder < dataHolders; holder++) {
    // The one centralized iterate takes a minibatch from every holder.
    const agent = holder % agents;
    const header = data + holder * HEADER;
    const rows = field(header, ROW_COUNT_FIELD);
    const z = estimates + agent * stride + FIRST;
    const gradient = gradients + agent * stride + FIRST;
    const weight = all((lossWeight * <f64>rows) / noiseSize);
    addPiece(field(header, FULL_PIECE_FIELD), z, gradient);
    for (let pick = <i32>noiseSize; pick > 0; pick--) {
      drawWords(noiseStreams + agent * STREAM, word, word + VECTOR);
      if (rows == 0) continue;
      gather(field(header, BLOCKS_FIELD), rows);
      addPickedRow(z, gradient, weight);
    }
  }
}

/** The exact gradient, from tables that were written for minibatches. */
export function addEveryRow(): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    const header = data + agent * HEADER;
    const z = estimates + agent * stride + FIRST;
    const gradient = gradients + agent * stride + FIRST;
    addPiece(field(header, FULL_PIECE_FIELD), z, gradient);
    for (let row: usize = 0; row < field(header, ROW_COUNT_FIELD); row++) {
      const source = rowAt(field(header, BLOCKS_FIELD), row);
      for (let c: usize = 0; c <= dimension; c++) put(picked + c * VECTOR, shared(source + c * COLUMN));
      addPickedRow(z, gradient, all(lossWeight));
    }
  }
}
