// Joins the command line into a few CommonJS files in bin/. Loading its modules one by one would take longer than all
// the rest of a small run.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/** The packages that every run loads. The others stay in node_modules until they are needed. */
const BUNDLED = ['commander', 'fastest-levenshtein', 'hyparquet', 'hyparquet-writer', 'smol-toml', 'yaml', 'zod'];

async function bundle({ build }) {
  await build({
    input: { rasgp: 'dist/cli/main.js', command: 'dist/cli/command.js' },
    platform: 'node',
    external: (id) => /^[@a-z]/.test(id) && !id.startsWith('dist/') && !BUNDLED.includes(id.split('/')[0]),
    output: { dir: 'bin', format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' },
  });
  const licences = BUNDLED.map((name) => {
    const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
    return `# ${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
  });
  writeFileSync('bin/LICENSES.txt', licences.join('\n'));
}

/** The bundler's native part is an optional package, so `npm ci --omit=optional` leaves it out. */
function leaveUnbundled(error) {
  console.warn(`The command will work, but start more slowly: rolldown did not load. ${error.message.split('. ')[0]}.`);
  writeFileSync('bin/rasgp.cjs', "#!/usr/bin/env node\nimport('../dist/cli/main.js');\n");
  writeFileSync('bin/command.cjs', "import('../dist/cli/command.js');\n");
}

rmSync('bin', { recursive: true, force: true });
mkdirSync('bin');
await import('rolldown').then(bundle, leaveUnbundled);
chmodSync('bin/rasgp.cjs', 0o755);
