import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadExperiment } from '../src/input/experiment/load.js';
import { launch } from './cli/support.js';
import { blocksOf } from './helpers/pages.js';
import { runHere } from './helpers/running.js';
import { scratch } from './helpers/scratch.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

// The tutorial's blocks depend on each other, so it has a test of its own.
const BLOCKS = PAGES.filter((page) => page !== 'docs/tutorial.md').flatMap(blocksOf);

/** What a reader would have: the package, the example data and the modules that the docs show. */
function readersFolder(files) {
  const folder = scratch({
    ...Object.fromEntries(BLOCKS.filter(({ file }) => file).map(({ file, code }) => [file, code])),
    ...files,
  });
  cpSync('examples/data', folder, { recursive: true });
  cpSync('examples/data', join(folder, 'examples/data'), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(process.cwd(), join(folder, 'node_modules/rasgp'), 'junction');
  return folder;
}

async function expectToRunBriefly(file) {
  const { experiment, folder } = await loadExperiment({ file }, ['trials=2', 'iterations=100']);
  const { curves } = await runHere(experiment, { folder });
  expect(curves.length).toBeGreaterThan(0);
  for (const { estimate } of curves) expect(estimate.at(-1)).toBeLessThan(Infinity);
}

describe('the docs', () => {
  test.each(BLOCKS.filter(({ language }) => language === 'yaml'))('experiment runs: $name', ({ code }) =>
    expectToRunBriefly(join(readersFolder({ 'experiment.yaml': code }), 'experiment.yaml')),
  );

  test.each(BLOCKS.filter(({ language, file }) => language === 'js' && !file))(
    'script runs: $name',
    async ({ code }) => {
      const { status, stderr } = await launch(process.execPath, ['script.mjs'], {
        cwd: readersFolder({ 'script.mjs': code }),
      });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    },
  );

  test.each(PAGES)('links lead somewhere: %s', (page) => {
    const anchorsOf = (file) =>
      [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\p{L}\d -]/gu, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#\s]*)(?:#([^)]*))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test('the architecture shows what the compiler makes of its rule', async () => {
  const blocks = blocksOf('docs/architecture.md');
  const at = blocks.findIndex(({ file }) => file);
  const [rule, steps, passes] = blocks.slice(at);
  const file = join(scratch({ [rule.file]: rule.code }), rule.file);
  const { stdout, stderr } = await launch(process.execPath, ['scripts/passes.js', file]);
  expect({ stdout, stderr }).toEqual({ stdout: `${steps.code}\n${passes.code}`, stderr: '' });
});
