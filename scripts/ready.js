// Lets `npm start`, `npm test` and `npm run bench` work in a fresh clone. They call it themselves, and it builds by
// itself, because npm's `ignore-scripts` skips `prestart` and `prepare`.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isBuilt } from './built.js';

if (!existsSync('node_modules/assemblyscript'))
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
if (!isBuilt()) execFileSync(process.execPath, ['scripts/build.js', '--no-check'], { stdio: 'inherit' });
