import { join } from 'node:path';
import { codeOf, writeAtomically } from '../../support/atomic.js';
import { InputError, RunError } from '../../support/errors.js';
import { readdir, readFile } from '../../support/patient-fs.js';
import { sha256 } from '../../support/sha256.js';
import { VERSION } from '../../support/version.js';

const FORMAT = 1;
const CHECKSUM_LINE = 65;

/** The part of a result folder that holds saved work. Everything in it is rasgp's own. */
export function storeOf(folder: string): string {
  return join(folder, 'rasgp-store');
}

/** Gives null for what does not exist. Any other failure may pass, so it must not be taken for lost work. */
async function unlessAbsent<Value>(path: string, reading: Promise<Value>): Promise<Value | null> {
  try {
    return await reading;
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return null;
    throw new RunError(`Cannot read ${path} (${codeOf(error)}). Check its permissions and its disk.`, { cause: error });
  }
}

export function readIfPresent(path: string): Promise<Buffer | null> {
  return unlessAbsent(path, readFile(path));
}

export async function namesIn(folder: string): Promise<string[]> {
  return ((await unlessAbsent(folder, readdir(folder))) ?? []).sort();
}

/** A stored file is a line with the SHA-256 of all that follows, a line of JSON with the format's number, then bytes. */
export function writeRecord(path: string, header: object, ...body: Uint8Array[]): Promise<void> {
  const content = Buffer.concat([
    Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, ...header })}\n`),
    ...body,
  ]);
  return writeAtomically(path, Buffer.concat([Buffer.from(`${sha256(content)}\n`), content]));
}

export async function readRecord<Header>(
  path: string,
): Promise<{ header: Header; version: string; body: Uint8Array } | 'absent' | 'damaged'> {
  const bytes = await readIfPresent(path);
  if (!bytes) return 'absent';
  const content = bytes.subarray(CHECKSUM_LINE);
  if (bytes.toString('latin1', 0, CHECKSUM_LINE) !== `${sha256(content)}\n`) return 'damaged';
  const end = content.indexOf('\n');
  const { format, version, ...header } = JSON.parse(content.toString('utf8', 0, end)) as {
    format: number;
    version: string;
  };
  if (format !== FORMAT) {
    throw new InputError(path, `it has format ${format}, from rasgp ${version}`, 'Update rasgp to open it.');
  }
  return { header: header as Header, version, body: content.subarray(end + 1) };
}
