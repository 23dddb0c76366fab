// Loads the bundled command from the bytecode that the build saved, since compiling it is a tenth of a small run.
// Any other Node compiles it as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import { workerData } from 'node:worker_threads';
import { fileURLToPath } from 'node:url';
import type { CommandInput } from './events.js';

const SUFFIX = `.${process.version}-${process.platform}-${process.arch}`;
const requireOutside = createRequire(import.meta.url);
const chunks = new Map<string, { script: Script; exports: object }>();

/** Such a script cannot use `import()`, so scripts/bundle.js has it call this. */
const importing = (name: string): Promise<unknown> => import(name);

function load(name: string): unknown {
  if (!name.startsWith('./')) return requireOutside(name);
  const filename = fileURLToPath(new URL(name, import.meta.url));
  if (!chunks.has(filename)) {
    const source = `(function (exports, require, importing, __filename) {${readFileSync(filename, 'utf8')}\n})`;
    const cachedData = existsSync(filename + SUFFIX) ? readFileSync(filename + SUFFIX) : undefined;
    const chunk = { script: new Script(source, { filename, cachedData }), exports: {} };
    chunks.set(filename, chunk);
    chunk.script.runInThisContext()(chunk.exports, load, importing, filename);
  }
  return chunks.get(filename)!.exports;
}

if ((workerData as CommandInput).savesBytecode) {
  process.on('exit', () =>
    chunks.forEach(({ script }, file) => writeFileSync(file + SUFFIX, script.createCachedData())),
  );
}
load('./work.cjs');
