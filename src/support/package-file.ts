import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

let manifest: URL | undefined;

/** A file of this package, whether the code runs from src/, from dist/ or from the bundle in bin/. */
export function packageFile(path: string): URL {
  manifest ??= pathToFileURL(createRequire(import.meta.url).resolve('rasgp/package.json'));
  return new URL(path, manifest);
}
