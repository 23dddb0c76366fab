import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isWindows, launch, MAIN } from './cli/support.js';
import { blocksOf, expectPicture, skipsExamples } from './helpers/pages.js';
import { scratch } from './helpers/scratch.js';

/** Makes the edit in the one file that has its lines. */
function applyDiff(files, diff) {
  const [before, after] = [/^\+.*\n|^./gm, /^-.*\n|^./gm].map((dropped) => diff.replace(dropped, ''));
  const found = files.filter((file) => readFileSync(file, 'utf8').includes(before));
  expect(found, diff).toHaveLength(1);
  writeFileSync(found[0], readFileSync(found[0], 'utf8').replace(before, after));
}

test.skipIf(isWindows)(
  'the tutorial prints its tables and makes its figures',
  { timeout: 600_000, skip: skipsExamples },
  async () => {
    const cwd = scratch({});
    cpSync('examples/data', join(cwd, 'examples/data'), { recursive: true });
    const env = { NODE: process.execPath, MAIN };
    const [files, runs] = [[], []];
    for (const { language, code, file } of blocksOf('docs/tutorial.md')) {
      if (file) {
        files.push(join(cwd, file));
        writeFileSync(join(cwd, file), code);
      } else if (language === 'diff') applyDiff(files, code);
      else if (language === 'text') expect(runs.at(-1).stdout).toContain(code);
      else {
        const script = `npx() { shift; "$NODE" "$MAIN" "$@"; }\n${code}`;
        const { status, stdout, stderr } = await launch('bash', ['-e', '-c', script], { cwd, env });
        expect(status, stderr).toBe(0);
        expect(stderr).not.toContain('warning');
        if (!code.startsWith('npx')) continue;
        if (runs.push({ stdout, stderr }) === 2) expectPicture(join(cwd, 'results/first/error.png'), 'tutorial');
      }
    }
    const figure = join(cwd, 'results/sweep/error-by-network-lossProbability');
    for (const ending of ['pdf', 'caption.txt']) expect(existsSync(`${figure}.${ending}`)).toBe(true);
    expectPicture(`${figure}.png`, 'tutorial-sweep');
  },
);
