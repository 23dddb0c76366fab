// Tells whether dist/ and bin/ were built from the sources as they are now.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

const RECORD = 'build/sources.sha256';
const FOLDERS = ['src', 'assembly', 'scripts'];
const SETTINGS = ['asconfig.json', 'tsconfig.json', 'package.json', 'package-lock.json'];

export function sourcesHash() {
  const paths = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  );
  const hash = createHash('sha256');
  for (const path of [...SETTINGS, ...paths.sort()]) {
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) hash.update(`\0${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

export function forgetBuild() {
  rmSync(RECORD, { force: true });
}

export function recordBuild(hash) {
  writeFileSync(RECORD, hash);
}

export function isBuilt() {
  return [RECORD, 'dist/index.js', 'bin/rasgp.cjs'].every(existsSync) && readFileSync(RECORD, 'utf8') === sourcesHash();
}
