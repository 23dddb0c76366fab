import { readFile } from 'node:fs/promises';
import { packageFile } from '../../support/package-file.js';

/** Joins files of kernels/ into one text. WGSL's declarations may come in any order. */
export async function readShaderParts(parts: string[]): Promise<string> {
  const read = (part: string): Promise<string> => readFile(packageFile(`kernels/${part}.wgsl`), 'utf8');
  return (await Promise.all(parts.map(read))).join('\n');
}
