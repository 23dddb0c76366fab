import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { printable } from '../../support/wording.js';
import type { Origin } from '../conversions.js';
import { isNpy } from '../npy.js';
import { beginsWith } from '../text.js';
import { checkMembers } from './zip.js';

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

const GZIP_START = [0x1f, 0x8b, 8];

type Sink = (chunk: Uint8Array) => void;

async function gunzip(bytes: Uint8Array, sink: Sink): Promise<void> {
  const { createGunzip } = await import('node:zlib');
  const stream = createGunzip({ chunkSize: CHUNK_BYTES });
  for await (const chunk of stream.end(bytes)) sink(chunk as Buffer);
  // zlib passes over whatever follows the last part that it knows, though that may be another with a damaged start.
  const rest = bytes.subarray(stream.bytesWritten);
  const start = rest.subarray(Math.max(rest.findIndex(Boolean), 0));
  if (GZIP_START.filter((byte, at) => start[at] === byte).length > 1) throw new Error('a later part cannot be read');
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
  Bunzip.decode(wholeStreams(bytes), { writeByte }, true);
  sink(chunk.subarray(0, filled));
}

/** A bzip2 stream ends with these 48 bits, a checksum of 32, and up to 7 that fill the byte. */
const END_OF_BZIP2 = 0x177245385090n;

/** The file without the padding after its last stream. The library takes one that stops between two blocks for whole. */
function wholeStreams(bytes: Uint8Array): Uint8Array {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const ends = Array.from({ length: 8 }, (_, fill) => {
    // Wherever in a byte the mark starts, these five bytes lie within it.
    const middle = Buffer.from((END_OF_BZIP2 << BigInt(fill)).toString(16).slice(-12, -2), 'hex');
    const at = file.lastIndexOf(middle);
    return at < 0 ? 0 : at + 10;
  });
  const end = Math.max(...ends);
  const rest = file.toString('latin1', end, end + 3);
  if (end > file.length || (rest !== '' && 'BZh'.startsWith(rest))) throw new Error('its end is missing');
  return bytes.subarray(0, end);
}

export function packingOf(bytes: Uint8Array): Origin['packing'] {
  if (beginsWith(bytes, '\x1f\x8b')) return 'gzip';
  return beginsWith(bytes, 'BZh') && beginsWith(bytes.subarray(4), '1AY') ? 'bz2' : undefined;
}

/** The content of a gzip or bzip2 file, and any other file as it is. It stops as soon as it is past the limit. */
export async function unpack(bytes: Uint8Array, file: string): Promise<Uint8Array> {
  if (!packingOf(bytes)) return bytes;
  const isGzip = packingOf(bytes) === 'gzip';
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
    await checkMembers(bytes, members);
    return new Map(Object.entries(members).map(([name, member]) => [name.slice(0, -4), member]));
  } catch (error) {
    throw damaged(error, file, 'ZIP');
  }
}
