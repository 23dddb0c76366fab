// Loads the bundled command from the bytecode that the build saved, since compiling it is a tenth of a small run.
// Any other Node compiles it as usual.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import { workerData } from 'node:worker_threads';
import { fileURLToPath } from 'node:url';
import { crc32 } from 'node:zlib';
import type { CommandInput } from './events.js';

const SUFFIX = `.${process.version}-${process.platform}-${process.arch}`;
const requireOutside = createRequire(import.meta.url);
const chunks = new Map<string, { script: Script; source: string; exports: object }>();

/** Such a script cannot use `import()`, so scripts/bundle.js has it call this. */
const importing = (name: string): Promise<unknown> => import(name);

/** V8 trusts bytecode, and crashes on any that is damaged. Of the source it checks only the length. */
function checksum(source: string, bytecode: Uint8Array): Buffer {
  return Buffer.from(Uint32Array.of(crc32(bytecode, crc32(source))).buffer);
}

function savedBytecode(filename: string, source: string): Buffer | undefined {
  try {
    const saved = readFileSync(filename + SUFFIX);
    const bytecode = saved.subarray(0, -4);
    return checksum(source, bytecode).equals(saved.subarray(-4)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function load(name: string): unknown {
  if (!name.startsWith('./')) return requireOutside(name);
  const filename = fileURLToPath(new URL(name, import.meta.url));
  if (!chunks.has(filename)) {
    const source = `(function (exports, require, importing, __filename) {${readFileSync(filename, 'utf8')}\n})`;
    const cachedData = savedBytecode(filename, source);
    const chunk = { script: new Script(source, { filename, cachedData }), source, exports: {} };
    chunks.set(filename, chunk);
    chunk.script.runInThisContext()(chunk.exports, load, importing, filename);
  }
  return chunks.get(filename)!.exports;
}

if ((workerData as CommandInput).savesBytecode) {
  process.on('exit', () =>
    chunks.forEach(({ script, source }, file) => {
      const bytecode = script.createCachedData();
      writeFileSync(file + SUFFIX, Buffer.concat([bytecode, checksum(source, bytecode)]));
    }),
  );
}
load('./work.cjs');
