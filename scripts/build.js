// Builds the host, the WASM kernels in both precisions and both widths, the JSON Schema and the command. Up-to-date kernels are kept.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

async function runTool(script, ...args) {
  const child = spawn(process.execPath, [`node_modules/${script}`, ...args], { stdio: 'inherit' });
  const status = await new Promise((resolve) => child.on('close', resolve));
  if (status !== 0) throw new Error(`${script} failed`);
}

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const kernelSources = [
  'asconfig.json',
  ...readdirSync('assembly', { recursive: true }).map((name) => `assembly/${name}`),
];
const kernelsChangedAt = Math.max(...kernelSources.map(changedAt));

// tsc trusts its record of the last build even when the output is gone.
if (!existsSync('dist')) rmSync('build/src.tsbuildinfo', { force: true });

// It also leaves the output of a deleted source, which would then be packed.
for (const name of existsSync('dist') ? readdirSync('dist', { recursive: true }) : []) {
  const [, stem] = /^(.*)\.(?:js|d\.ts)$/.exec(name) ?? [];
  if (stem && !existsSync(`src/${stem}.ts`)) rmSync(`dist/${name}`);
}

const KERNELS = ['f32', 'f64'].flatMap((precision) =>
  [128, 256].map((bits) => ({ precision, bits, file: `wasm/${precision}-${bits}.wasm` })),
);
await Promise.all([
  runTool('typescript/bin/tsc'),
  ...KERNELS.filter(({ file }) => changedAt(`build/${file}`) < kernelsChangedAt).map(({ precision, bits, file }) => {
    const names = [`Real=${precision}`, `VECTOR_BITS=${bits}`, 'abort='].flatMap((name) => ['--use', name]);
    return runTool('assemblyscript/bin/asc.js', '--outFile', `build/${file}`, ...names);
  }),
]);

const { doubled } = await import('../dist/backends/wasm/doubling/module.js');
rmSync('dist/wasm', { recursive: true, force: true });
mkdirSync('dist/wasm');
for (const { bits, file } of KERNELS) {
  const compiled = readFileSync(`build/${file}`);
  writeFileSync(`dist/${file}`, bits === 256 ? doubled(compiled, true) : compiled);
}

const { experimentJsonSchema } = await import('../dist/input/experiment/json-schema.js');
writeFileSync('dist/schema.json', `${JSON.stringify(experimentJsonSchema(), null, 2)}\n`);
await import('./bundle.js');
