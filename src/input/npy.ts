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

export interface ArrayHeader {
  /** NumPy's code, such as <f8, or `records`. */
  type: string;
  shape: number[];
  isByColumn: boolean;
  /** Where the values start. */
  start: number;
}

/** Null if the file is no .npy file of version 1 to 3, or its header is damaged. */
export function headerOf(bytes: Uint8Array): ArrayHeader | null {
  if (!isNpy(bytes) || bytes.length < 12 || ![1, 2, 3].includes(bytes[6])) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [headerStart, headerLength] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = new TextDecoder().decode(
    bytes.subarray(headerStart, headerStart + Math.min(headerLength, LONGEST_HEADER)),
  );
  const type = /['"]descr['"]: *(?:['"]([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]: *(True|False)/.exec(header)?.[1];
  const sizes = /['"]shape['"]: *\(([\dL, ]*)\)/.exec(header)?.[1];
  if (!type || !order || sizes === undefined) return null;
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  return { type: type[1] ?? 'records', shape, isByColumn: order === 'True', start: headerStart + headerLength };
}

/** The array of a .npy file. `remedy` says how to save one that would do. */
export function openArray(bytes: Uint8Array, file: string, remedy: string): NumberArray {
  const damaged = (reason: string): InputError => new InputError(file, reason, 'Fetch it or save it again.');
  const header = headerOf(bytes);
  if (!header) throw damaged('its header is damaged, or is not that of a .npy file of version 1 to 3');
  const { type, shape, isByColumn, start } = header;
  const [, byteOrder, code] = /^([<>|])(\w\d)$/.exec(type) ?? [];
  const get = GETTERS[code] as Getter | undefined;
  if (!get) {
    const held = type === 'records' ? type : `values of the type ${quote(type)}`;
    throw new InputError(file, `it holds ${held}, not plain numbers`, remedy);
  }
  const length = shape.reduce((product, one) => product * one, 1);
  const [size, isLittle] = [Number(code[1]), byteOrder !== '>'];
  if (start + length * size !== bytes.length) {
    throw damaged(`its size does not match its ${shape.join(' × ')} array: it is cut short, or holds several arrays`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const at: NumberArray['at'] = (index) => get(view, start + index * size, isLittle);
  return { shape, length, type: code, isByColumn, at };
}

export function openMatrix(bytes: Uint8Array, file: string, remedy: string): Matrix {
  const refuse = (reason: string): InputError => new InputError(file, reason, remedy);
  const { shape, type, isByColumn, at } = openArray(bytes, file, remedy);
  if (shape.length !== 2) throw refuse(`its array has ${counted(shape.length, 'dimension')}, not rows and columns`);
  const [rows, width] = shape;
  if (width > LIMITS.features)
    throw new InputError(
      file,
      `it has ${counted(width, 'column')}, and the limit is ${grouped(LIMITS.features)}`,
      'Save fewer.',
    );
  const [rowStep, columnStep] = isByColumn ? [1, rows] : [width, 1];
  return { rows, width, type, at: (row, column) => at(row * rowStep + column * columnStep) };
}
