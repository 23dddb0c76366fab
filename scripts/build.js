// Builds the host, the WASM kernels in both precisions and both widths, the JSON Schema and the command. Up-to-date kernels are kept.
// With --no-check it leaves the types unchecked, which takes longer than all else that tsc does.
import { spawn } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { forgetBuild, recordBuild, sourcesHash } from './built.js';

async function runTool(script, ...args) {
  const child = spawn(process.execPath, [script, ...args], { stdio: 'inherit' });
  const status = await new Promise((resolve) => child.on('close', resolve));
  if (status !== 0) throw new Error(`${script} failed`);
}

// Preparing a git URL for `npm install -g`, npm installs the clone globally too, and so without the tools to build it.
if (process.env.npm_config_global === 'true' && !existsSync('node_modules/assemblyscript')) {
  console.error(
    'npm cannot build rasgp while it installs it globally. Run `npm pack --allow-git=all` with the git URL, or `npm start` ' +
      'and `npm pack` in a clone, and then `npm install -g` with the tarball.',
  );
  process.exit(1);
}

const sources = sourcesHash();
forgetBuild();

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

const PRECISIONS = ['f32', 'f64'];
const stale = PRECISIONS.filter((precision) => changedAt(`build/wasm/${precision}-256.wasm`) < kernelsChangedAt);
await Promise.all([
  runTool('node_modules/typescript/bin/tsc', ...(process.argv.includes('--no-check') ? ['--noCheck'] : [])),
  ...stale.map((precision) => runTool('scripts/kernels.js', precision)),
]);

const { doubled } = await import('../dist/backends/wasm/doubling/module.js');
rmSync('dist/wasm', { recursive: true, force: true });
mkdirSync('dist/wasm');
for (const file of PRECISIONS.map((precision) => `wasm/${precision}`)) {
  copyFileSync(`build/${file}-128.wasm`, `dist/${file}-128.wasm`);
  writeFileSync(`dist/${file}-256.wasm`, doubled(readFileSync(`build/${file}-256.wasm`), true));
}

const { experimentJsonSchema } = await import('../dist/input/experiment/json-schema.js');
writeFileSync('dist/schema.json', `${JSON.stringify(experimentJsonSchema(), null, 2)}\n`);
await import('./bundle.js');
recordBuild(sources);
