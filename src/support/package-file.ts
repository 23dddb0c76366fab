import { existsSync } from 'node:fs';

/** A file of this package, whether the code runs from src/, from dist/ or from the bundle in bin/. */
export function packageFile(path: string): URL {
  const above = new URL('../', import.meta.url);
  return new URL(path, existsSync(new URL('package.json', above)) ? above : new URL('../', above));
}
