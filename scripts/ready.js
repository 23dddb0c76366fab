// Lets `npm start`, `npm test` and `npm run bench` work in a fresh clone. They call it themselves, and it builds by
// itself, because npm's `ignore-scripts` skips `prestart` and `prepare`.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/assemblyscript')) execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
await import('./build.js');
