import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';

const FILES = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join('src', name));

/** Lazy imports and those of types count too. */
const IMPORTS = new Map(
  FILES.map((file) => [
    file,
    Array.from(readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g), ([, path]) =>
      join(dirname(file), `${path}.ts`),
    ),
  ]),
);

function walk(imports, roots) {
  const reached = new Set();
  const cycles = [];
  function visit(file, trail) {
    if (trail.includes(file)) return void cycles.push([...trail.slice(trail.indexOf(file)), file].join(' → '));
    if (reached.has(file)) return;
    reached.add(file);
    for (const next of imports.get(file)) visit(next, [...trail, file]);
  }
  for (const root of roots) visit(root, []);
  return { reached, cycles };
}

/** From the bottom up. */
const LAYERS = [
  'support',
  'rules',
  'model',
  'input',
  'backends',
  'analysis',
  'paper',
  'output',
  'run',
  'cli',
  'index.ts',
];
const layerOf = (file) => LAYERS.indexOf(file.split(sep)[1]);

function upwardImports(imports) {
  return [...imports].flatMap(([file, targets]) =>
    targets.filter((target) => layerOf(target) > layerOf(file)).map((target) => `${file} → ${target}`),
  );
}

test('every file is in a layer, and imports only from its own and those below', () => {
  expect(readdirSync('src').sort()).toEqual(LAYERS.toSorted());
  expect(upwardImports(IMPORTS)).toEqual([]);
  expect(upwardImports(new Map([[join('src/model/a.ts'), [join('src/input/b.ts')]]]))).toHaveLength(1);
});

test('the tests lie in folders named after the layers', () => {
  const folders = readdirSync('test').filter((name) => !name.endsWith('.ts'));
  expect(folders.filter((name) => !LAYERS.includes(name))).toEqual(['fixtures', 'helpers']);
});

test('no import leads back to its own file', () => {
  expect(walk(IMPORTS, FILES).cycles).toEqual([]);
  const looped = new Map(IMPORTS).set(join('src/support/errors.ts'), [join('src/index.ts')]);
  expect(walk(looped, FILES).cycles).not.toEqual([]);
});

test('every file is reached from the library, the command, a thread or the build', () => {
  const roots = [
    'index',
    'cli/main',
    'cli/command',
    'cli/bytecode',
    'run/thread',
    'backends/worker',
    'backends/apart/server',
    'input/experiment/json-schema',
    'rules/print',
  ];
  const { reached } = walk(
    IMPORTS,
    roots.map((name) => join('src', `${name}.ts`)),
  );
  expect(FILES.filter((file) => !reached.has(file) && !file.endsWith('.d.ts'))).toEqual([]);
});
