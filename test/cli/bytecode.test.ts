import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../helpers/scratch.js';
import { launch, SMALL, table } from './support.js';

const saved = readdirSync('bin').filter((name) => name.includes(`.cjs.${process.version}-`));

test.skipIf(saved.length === 0)('damaged bytecode is not used', async () => {
  const install = scratch({ 'small.json': SMALL });
  for (const name of ['bin', 'package.json']) cpSync(name, join(install, name), { recursive: true });
  for (const name of ['dist', 'rules', 'node_modules']) symlinkSync(resolve(name), join(install, name), 'junction');
  // V8 checks the header and the length, so those stay.
  const damages = { whole: (bytes) => bytes, holed: (bytes) => bytes.fill(0, 64, bytes.length / 2), empty: () => '' };
  for (const [out, damage] of Object.entries(damages)) {
    for (const name of saved) writeFileSync(join(install, 'bin', name), damage(readFileSync(join('bin', name))));
    const args = ['bin/rasgp.cjs', 'run', 'small.json', '--no-figures', '--out', out];
    expect((await launch(process.execPath, args, { cwd: install })).status).toBe(0);
    expect(table(install, out)).toBe(table(install, 'whole'));
  }
});
