import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

/** A file of this package, whether the code runs from src/, from dist/ or from the bundle in bin/. */
export function packageFile(path: string): URL {
  return new URL(path, pathToFileURL(createRequire(import.meta.url).resolve('rasgp/package.json')));
}
