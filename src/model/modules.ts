import { InputError } from '../support/errors.js';
import { announce } from '../support/supervised.js';

function pathOf(url: string): string {
  return decodeURIComponent(new URL(url).pathname);
}

export function moduleName(url: string): string {
  return pathOf(url).split('/').at(-1)!;
}

/** Node follows symbolic links, so a stack may know a module by another name than the user does. */
function namesInStacks(url: string): string[] {
  const urls = [url.split('?')[0]];
  const fs = isOnDisk(url) && process.getBuiltinModule('node:fs');
  if (fs && fs.existsSync(new URL(url))) {
    urls.push(process.getBuiltinModule('node:url').pathToFileURL(fs.realpathSync(new URL(url))).href);
  }
  return urls.flatMap((one) => [one, pathOf(one)]);
}

/** The innermost of the module's own lines that the error's stack names. */
function lineOf(url: string, error: unknown): string | undefined {
  const places = (error instanceof Error ? (error.stack ?? '') : '').replace(/\?sha256=\w+/g, '');
  const lines = namesInStacks(url).map((name) => /^\d+/.exec(places.split(`${name}:`)[1] ?? '')?.[0]);
  return lines.find((found) => found !== undefined);
}

function moduleError(url: string, error: unknown, knownLine?: string): InputError {
  if (error instanceof InputError) return error;
  const line = lineOf(url, error) ?? knownLine;
  const reason = error instanceof Error ? `${error.name}: ${error.message}` : `it threw ${String(error)}`;
  const remedy = line ? 'Mend that line of your module.' : 'Mend your module; `node --check` finds a syntax error.';
  return new InputError(line ? `${pathOf(url)}:${line}` : pathOf(url), reason.replace(/\.$/, ''), remedy);
}

/** For a module that runs but does not keep to its interface. */
export function contractError(url: string, reason: string): InputError {
  return new InputError(pathOf(url), reason, 'See docs/extending.md for what a module must give.');
}

/** Makes `action` report its exceptions as the user's, and refuses a promise, for which nothing would wait. */
export function guarded<Args extends unknown[], Value>(
  url: string,
  name: string,
  action: (...args: Args) => Value,
): (...args: Args) => Value {
  return (...args) => {
    try {
      const value = action(...args);
      if (!(value instanceof Promise)) return value;
      value.catch(() => {});
      const remedy = 'Take out `async` and `await`; what must be waited for can be done at the top of the module.';
      throw new InputError(pathOf(url), `${name} must not return a promise`, remedy);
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
const loading = new Set<string>();
let isExitGuarded = false;

/** Turns a module's `process.exit` into an error. Anybody else's goes through. */
function guardExit(): void {
  if (isExitGuarded) return;
  isExitGuarded = true;
  const exit = process.exit.bind(process);
  process.exit = (code) => {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = Infinity;
    const call = new Error();
    Error.stackTraceLimit = stackTraceLimit;
    // A file that a module imports runs before the module has a place in any stack.
    const isImporting = call.stack?.includes('ModuleJob.run');
    const url = [...loading, ...imported].find((one) => lineOf(one, call)) ?? (isImporting && [...loading].at(-1));
    if (!url) return exit(code);
    const place = [pathOf(url), lineOf(url, call)].filter(Boolean).join(':');
    throw new InputError(place, 'the module called `process.exit`', 'Take that out; to end a run, throw an error.');
  };
  process.getBuiltinModule('node:module').syncBuiltinESMExports();
}

/** Time in which the module computes does not count. */
const MOST_LOADING_SECONDS = 60;

/** Gives up once the thread has nothing left to wait for, or if something keeps it alive, after a long wait. */
function importOrGiveUp(url: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const giveUp = (why: string): void => {
      end();
      reject(new InputError(pathOf(url), why, 'See that each `await` outside its functions comes to an end.'));
    };
    const never = (): void => giveUp('the module never finishes loading');
    let seconds = 0;
    const timer = setInterval(() => {
      if (++seconds === MOST_LOADING_SECONDS) giveUp(`the module has not finished loading after ${seconds} seconds`);
    }, 1000).unref();
    const end = (): void => {
      clearInterval(timer);
      process.off('beforeExit', never);
      loading.delete(url);
    };
    process.on('beforeExit', never);
    loading.add(url);
    import(url).finally(end).then(resolve, reject);
  });
}

export async function importDefault(url: string): Promise<unknown> {
  if (!imported.has(url)) prepareImport(url);
  guardExit();
  announce(`loading ${moduleName(url)}`);
  try {
    const module = (await importOrGiveUp(url)) as { default?: unknown };
    imported.add(url);
    announce(`running ${moduleName(url)}`);
    return module.default;
  } catch (error) {
    throw error instanceof InputError ? error : moduleError(url, error, syntaxErrorLine(url));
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
