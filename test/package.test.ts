import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const [manifest, lock] = ['package.json', 'package-lock.json'].map(readJson);

test('the lock file matches package.json, and ties no package to a registry', () => {
  for (const key of ['version', 'bin', 'dependencies', 'optionalDependencies', 'devDependencies']) {
    expect(lock.packages[''][key]).toEqual(manifest[key]);
  }
  expect(Object.keys(lock.packages).filter((name) => lock.packages[name].resolved)).toEqual([]);
});

test('the build leaves no output without a source', () => {
  const scripts = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.js'));
  expect(scripts).toContain('index.js');
  expect(scripts.filter((name) => !existsSync(`src/${name.replace(/js$/, 'ts')}`))).toEqual([]);
});

test('no command needs a hook that `ignore-scripts` would skip', () => {
  expect(Object.keys(manifest.scripts).filter((name) => /^(pre|post)/.test(name))).toEqual(['prepare']);
  for (const name of ['start', 'test', 'bench']) expect(manifest.scripts[name]).toMatch(/^node scripts\/ready\.js && /);
});

test('a test file that starts bash or sends a signal knows of Windows', () => {
  const files = readdirSync('test', { recursive: true }).filter((name) => name.endsWith('.test.ts'));
  const texts = files.map((name) => [name, readFileSync(`test/${name}`, 'utf8')]);
  const needy = texts.filter(([, text]) => /'(bash|SIG[A-Z]+)'/.test(text));
  expect(needy.length).toBeGreaterThan(0);
  expect(needy.filter(([, text]) => !text.includes('skipIf(isWindows)')).map(([name]) => name)).toEqual([]);
});
