// Joins the command line into a few CommonJS files in bin/, and what its threads run into one more. Loading the modules
// one by one would take longer than all the rest of a small run.
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';

/** The packages that every run loads. The others stay in node_modules until they are needed. */
const BUNDLED = ['commander', 'fastest-levenshtein', 'hyparquet', 'hyparquet-writer', 'smol-toml', 'yaml', 'zod'];

/** See src/cli/bytecode.ts. */
const withoutImports = {
  name: 'without-imports',
  renderChunk: (code, { name }) => (name === 'command' ? null : code.replace(/\bimport\(/g, 'importing(')),
};

/** A user's module throws the library's own `InputError`, which a copy of the class would not know. */
const sharingErrors = {
  name: 'sharing-errors',
  resolveId: (id) => (id.endsWith('/support/errors.js') ? { id: '../dist/support/errors.js', external: true } : null),
};

/** V8 compiles a function when it is first called, so it takes a small run. */
async function saveBytecode() {
  const folder = mkdtempSync('build/run-');
  writeFileSync(`${folder}/small.yaml`, '{ trials: 4, iterations: 100 }');
  const argv = ['run', `${folder}/small.yaml`, '--out', `${folder}/out`, '--threads', '1', '--no-figures'];
  await once(new Worker('./bin/command.cjs', { argv, workerData: { savesBytecode: true } }), 'exit');
  rmSync(folder, { recursive: true });
}

const external = (id) => /^[@a-z]/.test(id) && !id.startsWith('dist/') && !BUNDLED.includes(id.split('/')[0]);

async function bundle({ build }) {
  await build({
    input: 'dist/backends/worker.js',
    plugins: [sharingErrors],
    platform: 'node',
    external,
    output: { file: 'bin/worker.mjs', codeSplitting: false },
  });
  await build({
    input: { rasgp: 'dist/cli/main.js', command: 'dist/cli/bytecode.js', work: 'dist/cli/command.js' },
    plugins: [withoutImports],
    platform: 'node',
    external,
    output: { dir: 'bin', format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' },
  });
  const licences = BUNDLED.map((name) => {
    const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
    return `# ${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
  });
  writeFileSync('bin/LICENSES.txt', licences.join('\n'));
  await saveBytecode();
}

/** The bundler's native part is an optional package, so `npm ci --omit=optional` leaves it out. */
function leaveUnbundled(error) {
  console.warn(`The command will work, but start more slowly: rolldown did not load. ${error.message.split('. ')[0]}.`);
  writeFileSync('bin/rasgp.cjs', "#!/usr/bin/env node\nimport('../dist/cli/main.js');\n");
  writeFileSync('bin/command.cjs', "import('../dist/cli/command.js');\n");
  writeFileSync('bin/worker.mjs', "export { default } from '../dist/backends/worker.js';\n");
}

rmSync('bin', { recursive: true, force: true });
mkdirSync('bin');
await import('rolldown').then(bundle, leaveUnbundled);
chmodSync('bin/rasgp.cjs', 0o755);
