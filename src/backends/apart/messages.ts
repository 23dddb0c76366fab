// What the library and its helper process say to each other.
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';
import type { Precision } from '../../model/backend-info.js';
import type { TrialResults } from '../../model/simulation.js';
import type { Note } from '../../support/notes.js';

export type Question =
  | { precision: Precision; threads: number }
  /** `simulation` is packed, and comes only with the first use of its key. */
  | { key: number; simulation?: Uint8Array; trials: Uint32Array }
  | { close: true };

export type Request = { id: number; question: Question } | { array: NodeJS.TypedArray };

export type Answer = { id: number; results?: TrialResults; failure?: string } | { note: Note };

/** Serializes a value with a number for each of its arrays, so that data which many simulations share is sent once. */
export function pack(value: unknown, numberOf: (array: NodeJS.TypedArray) => number): Uint8Array {
  const serializer = new DefaultSerializer();
  Object.assign(serializer, {
    _writeHostObject: (array: NodeJS.TypedArray) => serializer.writeUint32(numberOf(array)),
  });
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

export function unpack<Value>(bytes: Uint8Array, arrays: NodeJS.TypedArray[]): Value {
  const deserializer = new DefaultDeserializer(bytes);
  Object.assign(deserializer, { _readHostObject: () => arrays[deserializer.readUint32()] });
  deserializer.readHeader();
  return deserializer.readValue() as Value;
}
