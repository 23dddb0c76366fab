import { InputError } from '../support/errors.js';

function pathOf(url: string): string {
  return decodeURIComponent(new URL(url).pathname);
}

/** Describes a failure in a user's module at the innermost of its own lines that the stack names. */
function moduleError(url: string, error: unknown, knownLine?: string): InputError {
  if (error instanceof InputError) return error;
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const places = stack.replace(/\?sha256=\w+/g, '');
  const lines = [url.split('?')[0], pathOf(url)].map((name) => /^\d+/.exec(places.split(`${name}:`)[1] ?? '')?.[0]);
  const line = lines.find((found) => found !== undefined) ?? knownLine;
  const reason = error instanceof Error ? `${error.name}: ${error.message}` : `it threw ${String(error)}`;
  const remedy = line ? 'Mend that line of your module.' : 'Mend your module; `node --check` finds a syntax error.';
  return new InputError(line ? `${pathOf(url)}:${line}` : pathOf(url), reason.replace(/\.$/, ''), remedy);
}

/** For a module that runs but does not keep to its interface. */
export function contractError(url: string, reason: string): InputError {
  return new InputError(pathOf(url), reason, 'See docs/extending.md for what a module must give.');
}

/** Makes `action` report its exceptions as the user's. */
export function guarded<Args extends unknown[], Value>(
  url: string,
  action: (...args: Args) => Value,
): (...args: Args) => Value {
  return (...args) => {
    try {
      return action(...args);
    } catch (error) {
      throw moduleError(url, error);
    }
  };
}

function isOnDisk(url: string): boolean {
  return url.startsWith('file:') && Boolean(globalThis.process?.getBuiltinModule);
}

/** A thread may import a module hours into a run, and must not get other code than the run was planned with. */
function prepareImport(url: string): void {
  const hash = new URL(url).searchParams.get('sha256');
  if (!hash || !isOnDisk(url)) return;
  const fs = process.getBuiltinModule('node:fs');
  const path = process.getBuiltinModule('node:url').fileURLToPath(url);
  const { createHash } = process.getBuiltinModule('node:crypto');
  if (!fs.existsSync(path) || createHash('sha256').update(fs.readFileSync(path)).digest('hex') !== hash) {
    throw new InputError(path, 'it was changed during the run', 'Put it back to continue, or start the run again.');
  }
  // CommonJS files are cached by their path, whatever the query.
  delete process.getBuiltinModule('node:module').createRequire(path).cache[fs.realpathSync(path)];
}

/** An import's SyntaxError names no place, so under Node this asks `node --check`, which parses and runs nothing. */
function syntaxErrorLine(url: string): string | undefined {
  if (!isOnDisk(url) || !/\.m?js$/.test(pathOf(url))) return undefined;
  const source = process.getBuiltinModule('node:fs').readFileSync(new URL(url));
  const { stderr } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(process.execPath, ['--input-type=module', '--check'], { input: source, encoding: 'utf8' });
  return /^\[stdin\]:(\d+)/m.exec(stderr ?? '')?.[1];
}

const imported = new Set<string>();

export async function importDefault(url: string): Promise<unknown> {
  if (!imported.has(url)) prepareImport(url);
  try {
    const module = (await import(url)) as { default?: unknown };
    imported.add(url);
    return module.default;
  } catch (error) {
    throw moduleError(url, error, syntaxErrorLine(url));
  }
}

export function checkVector(url: string, what: string, value: unknown, dimension: number): ArrayLike<number> {
  const vector = value as ArrayLike<number> | null | undefined;
  if (vector?.length === dimension && typeof vector[0] === 'number') return vector;
  throw contractError(url, `${what} must be an array of ${dimension} numbers`);
}

export interface ModuleSource {
  /** Its query holds the file's SHA-256, so that an edited file is another module to the import cache. */
  url: string;
  options: Record<string, unknown>;
}
