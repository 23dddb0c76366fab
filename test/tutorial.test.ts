import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isWindows, launch, MAIN } from './cli/support.js';
import { blocksOf } from './helpers/pages.js';
import { scratch } from './helpers/scratch.js';

test.skipIf(isWindows)('the tutorial prints its tables and makes its figure', { timeout: 300_000 }, async () => {
  const cwd = scratch({});
  cpSync('examples/data', join(cwd, 'examples/data'), { recursive: true });
  const env = { NODE: process.execPath, MAIN };
  let printed = '';
  for (const { language, code, file } of blocksOf('docs/tutorial.md')) {
    if (file) writeFileSync(join(cwd, file), code);
    else if (language === 'text') expect(printed).toContain(code);
    else {
      const script = `npx() { shift; "$NODE" "$MAIN" "$@"; }\n${code}`;
      const { status, stdout, stderr } = await launch('bash', ['-e', '-c', script], { cwd, env });
      expect(status, stderr).toBe(0);
      expect(stderr).not.toContain('warning');
      printed = stdout;
    }
  }
  for (const ending of ['pdf', 'caption.txt'])
    expect(existsSync(join(cwd, `results/second/error-by-network-lossProbability.${ending}`))).toBe(true);
});
