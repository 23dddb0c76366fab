import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { printable } from '../../support/wording.js';
import { isNpy } from '../npy.js';
import { beginsWith } from '../text.js';

const CHUNK_BYTES = 2 ** 20;

function isZip(bytes: Uint8Array): boolean {
  return beginsWith(bytes, 'PK\x03\x04');
}

function tooLarge(file: string, mostBytes: number): InputError {
  const reason = `unpacked, it is larger than the limit of ${mostBytes / 2 ** 20} MiB`;
  return new InputError(file, reason, 'Use a smaller file.');
}

function damaged(error: unknown, file: string, format: string): InputError {
  if (error instanceof InputError) return error;
  const reason = `this ${format} file is damaged or cut short (${printable((error as Error).message).slice(0, 60)})`;
  return new InputError(file, reason, 'Fetch it or save it again.');
}

type Sink = (chunk: Uint8Array) => void;

async function gunzip(bytes: Uint8Array, sink: Sink): Promise<void> {
  const { createGunzip } = await import('node:zlib');
  for await (const chunk of createGunzip({ chunkSize: CHUNK_BYTES }).end(bytes)) sink(chunk as Buffer);
}

async function bunzip(bytes: Uint8Array, sink: Sink): Promise<void> {
  const { default: Bunzip } = await import('seek-bzip');
  let [chunk, filled] = [new Uint8Array(CHUNK_BYTES), 0];
  function writeByte(byte: number): void {
    chunk[filled++] = byte;
    if (filled < CHUNK_BYTES) return;
    sink(chunk);
    [chunk, filled] = [new Uint8Array(CHUNK_BYTES), 0];
  }
  // The library takes a file that stops between two blocks for a whole one.
  if (!endsStream(bytes)) throw new Error('its end is missing');
  Bunzip.decode(bytes, { writeByte }, true);
  sink(chunk.subarray(0, filled));
}

/** A bzip2 stream ends with these 48 bits, a checksum of 32, and up to 7 that fill the byte. */
const END_OF_BZIP2 = (0x177245385090).toString(2).padStart(48, '0');

function endsStream(bytes: Uint8Array): boolean {
  return Array.from(bytes.subarray(-11), (byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .includes(END_OF_BZIP2);
}

/** The content of a gzip or bzip2 file, and any other file as it is. It stops as soon as it is past the limit. */
export async function unpack(bytes: Uint8Array, file: string): Promise<Uint8Array> {
  const isGzip = beginsWith(bytes, '\x1f\x8b');
  if (!isGzip && !(beginsWith(bytes, 'BZh') && beginsWith(bytes.subarray(4), '1AY'))) return bytes;
  const chunks: Uint8Array[] = [];
  let size = 0;
  const sink: Sink = (chunk) => {
    chunks.push(chunk);
    const mostBytes = isNpy(chunks[0]) || isZip(chunks[0]) ? LIMITS.inputFileBytes : LIMITS.textBytes;
    if ((size += chunk.length) > mostBytes) throw tooLarge(file, mostBytes);
  };
  await (isGzip ? gunzip : bunzip)(bytes, sink).catch((error: unknown) => {
    throw damaged(error, file, isGzip ? 'gzip' : 'bzip2');
  });
  return Buffer.concat(chunks);
}

/** Other archives, such as workbooks, are refused by name when they are read as text. */
export function isNpz(bytes: Uint8Array): boolean {
  return isZip(bytes) && /^[^]{30}[^\0]{1,100}\.npy/.test(String.fromCharCode(...bytes.subarray(0, 140)));
}

/** The .npy files in a ZIP archive, by their names without the ending. */
export async function unpackArrays(bytes: Uint8Array, file: string): Promise<Map<string, Uint8Array>> {
  const { unzipSync } = await import('fflate');
  let size = 0;
  try {
    const members = unzipSync(bytes, {
      // No member is given more room than it declares.
      filter({ name, originalSize }) {
        if (!name.endsWith('.npy')) return false;
        if ((size += originalSize) > LIMITS.inputFileBytes) throw tooLarge(file, LIMITS.inputFileBytes);
        return true;
      },
    });
    return new Map(Object.entries(members).map(([name, member]) => [name.slice(0, -4), member]));
  } catch (error) {
    throw damaged(error, file, 'ZIP');
  }
}
