import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { grouped } from '../support/numbers.js';
import { counted, quote } from '../support/wording.js';
import { beginsWith } from './text.js';

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const size =
    exponent === 31 ? NaN : (exponent === 0 ? fraction * 2 : (1024 + fraction) * (1 << exponent)) / (1 << 25);
  return bits >> 15 ? -size : size;
}

/** By NumPy's type code, whose digit is the size in bytes. */
const GETTERS: Record<string, Getter> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => fromHalf(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

const LONGEST_HEADER = 65_536;

export function isNpy(bytes: Uint8Array): boolean {
  return beginsWith(bytes, '\x93NUMPY');
}

export interface NumberArray {
  shape: number[];
  length: number;
  type: string;
  isByColumn: boolean;
  /** By its place in the file. */
  at(index: number): number;
}

export interface Matrix {
  rows: number;
  width: number;
  type: string;
  at(row: number, column: number): number;
}

/** The array of a .npy file. `remedy` says how to save one that would do. */
export function openArray(bytes: Uint8Array, file: string, remedy: string): NumberArray {
  const refuse = (reason: string): InputError => new InputError(file, reason, remedy);
  if (!isNpy(bytes) || bytes.length < 12 || ![1, 2, 3].includes(bytes[6]))
    throw refuse('it does not start as a .npy file of version 1 to 3 does');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [headerStart, headerLength] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = new TextDecoder().decode(
    bytes.subarray(headerStart, headerStart + Math.min(headerLength, LONGEST_HEADER)),
  );
  const type = /['"]descr['"]: *(?:['"]([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]: *(True|False)/.exec(header)?.[1];
  const shape = /['"]shape['"]: *\(([\dL, ]*)\)/.exec(header)?.[1];
  if (!type || !order || shape === undefined) throw refuse('its .npy header is damaged');
  const [, byteOrder, code] = /^([<>|])(\w\d)$/.exec(type[1] ?? '') ?? [];
  const get = GETTERS[code] as Getter | undefined;
  if (!get) throw refuse(`it holds ${type[1] ? `values of the type ${quote(type[1])}` : 'records'}, not plain numbers`);
  const lengths = (shape.match(/\d+/g) ?? []).map(Number);
  const length = lengths.reduce((product, one) => product * one, 1);
  const [start, size, isLittle] = [headerStart + headerLength, Number(code[1]), byteOrder !== '>'];
  if (start + length * size !== bytes.length) {
    throw refuse(`its size does not match its ${lengths.join(' × ')} array: it is cut short, or holds several arrays`);
  }
  const at: NumberArray['at'] = (index) => get(view, start + index * size, isLittle);
  return { shape: lengths, length, type: code, isByColumn: order === 'True', at };
}

export function openMatrix(bytes: Uint8Array, file: string, remedy: string): Matrix {
  const refuse = (reason: string): InputError => new InputError(file, reason, remedy);
  const { shape, type, isByColumn, at } = openArray(bytes, file, remedy);
  if (shape.length !== 2) throw refuse(`its array has ${counted(shape.length, 'dimension')}, not rows and columns`);
  const [rows, width] = shape;
  if (width > LIMITS.features)
    throw refuse(`it has ${counted(width, 'column')}, and the limit is ${grouped(LIMITS.features)}`);
  const [rowStep, columnStep] = isByColumn ? [1, rows] : [width, 1];
  return { rows, width, type, at: (row, column) => at(row * rowStep + column * columnStep) };
}
