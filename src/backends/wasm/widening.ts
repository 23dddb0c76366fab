// From Node 24 on, V8 can join the halves of doubled code into AVX2 instructions. The option is experimental, and holds
// for the whole process, so it is set only in a process of our own, and only while one of our modules is compiled.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { compileFunction } from 'node:vm';
import { InputError } from '../../support/errors.js';
import { mayStartProcesses } from '../../support/own-process.js';
import { beforeEnd } from '../../support/supervised.js';
import { quote } from '../../support/wording.js';
import { bytesOf, sized, text } from './binary.js';
import { EVERY_FUNCTION } from './doubling/module.js';

const OPTION = 'experimental-wasm-revectorize';
/** The versions of V8 that are known to have it. A later one is asked, since an unknown option prints an error. */
const [FIRST_V8, LAST_KNOWN_V8] = [13, 14];
/** These give versions of Node and V8 too, but cannot be started as Node. */
const OTHER_RUNTIMES = { bun: 'Bun', deno: 'Deno', electron: 'Electron' };

export interface Obstacle {
  /** It can follow "because". */
  reason: string;
  /** Whether the manual would lead one to expect 256 bits here. */
  isSurprise: boolean;
}

/** For a Node that we start: what the caller preloads or debugs is none of its business. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, NODE_OPTIONS: '' };
}

function linuxHasAvx2(): boolean {
  try {
    return /\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
  } catch {
    return false;
  }
}

let v8Options: string | undefined;

/** The list of V8's options begins with what it found in the processor, on every system. */
function obstacleInV8(): Obstacle | null {
  try {
    v8Options ??= execFileSync(process.execPath, ['--v8-options'], {
      encoding: 'utf8',
      env: plainEnvironment(),
      stdio: 'pipe',
      windowsHide: true,
    });
  } catch {
    return { reason: 'Node could not be asked whether the processor has AVX2', isSurprise: true };
  }
  if (!/\bAVX2=1\b/.test(v8Options)) return { reason: '256 bits need a processor with AVX2', isSurprise: false };
  return v8Options.includes(`--${OPTION} `)
    ? null
    : { reason: 'this Node has no option for 256 bits', isSurprise: true };
}

/** Why the vectors must stay at 128 bits, or null if they need not. */
export function obstacleToWidening(): Obstacle | null {
  const asked = process.env.RASGP_VECTOR_BITS || '256';
  if (asked !== '128' && asked !== '256')
    throw new InputError('RASGP_VECTOR_BITS', `it is ${quote(asked)}`, 'Set it to 128, or unset it.');
  if (asked === '128') return { reason: 'RASGP_VECTOR_BITS is 128', isSurprise: false };
  if (process.arch !== 'x64') return { reason: '256 bits need a processor with AVX2', isSurprise: false };
  const [, runtime] = Object.entries(OTHER_RUNTIMES).find(([key]) => key in process.versions) ?? [];
  if (runtime) return { reason: `256 bits need Node, and this is ${runtime}`, isSurprise: true };
  const v8 = parseInt(process.versions.v8);
  if (v8 < FIRST_V8) return { reason: '256 bits need Node 24 or later', isSurprise: false };
  if (process.getBuiltinModule('node:sea').isSea())
    return { reason: '256 bits need Node, and this is a single executable', isSurprise: true };
  if (!mayStartProcesses())
    return { reason: "Node's --permission allows 256 bits only with --allow-child-process", isSurprise: true };
  return v8 <= LAST_KNOWN_V8 && linuxHasAvx2() ? null : obstacleInV8();
}

/** Throws unless widening a module leaves a process alive. V8 is known to survive the kernels, but not every rule. */
export function checkSurvival(bytes: Uint8Array, isKernels: boolean): void {
  if (isKernels && parseInt(process.versions.v8) <= LAST_KNOWN_V8) return;
  const flags = [`--${OPTION}`, '--no-liftoff', '--no-wasm-lazy-compilation'];
  const script = 'new WebAssembly.Module(fs.readFileSync(0))';
  const { error, status } = spawnSync(process.execPath, [...flags, '--eval', script], {
    input: bytes,
    env: plainEnvironment(),
    windowsHide: true,
  });
  if (status !== 0) throw error ?? new Error(`Node ${process.version} cannot compile them`);
}

function withOption<Result>(option: string, action: () => Result): Result {
  // A thread that was ended here would leave the option set.
  const release = beforeEnd(async () => {}, true);
  // The tag is a hash of the options, so it shows whether this one was set already.
  const before = cachedDataVersionTag();
  setFlagsFromString(`--${option}`);
  const wasSet = cachedDataVersionTag() === before;
  try {
    return action();
  } finally {
    if (!wasSet) setFlagsFromString(`--no-${option}`);
    release();
  }
}

/** Takes a module that has been doubled. */
export function compileWidened(bytes: Uint8Array, imports?: WebAssembly.Imports): WebAssembly.Module {
  // V8 would share its machine code with a plain module of the same bytes.
  const module = new WebAssembly.Module(Buffer.concat([bytes, bytesOf([0, sized(text('widened'))])]));
  const { exports } = new WebAssembly.Instance(module, imports);
  // V8 would optimize each function at some later time. Turning its quick compiler off instead crashes Node 26.
  const optimize = withOption('allow-natives-syntax', () => compileFunction('%WasmTierUpFunction(code);', ['code']));
  withOption(OPTION, () => {
    for (const [name, code] of Object.entries(exports)) if (name.startsWith(EVERY_FUNCTION)) optimize(code);
  });
  return module;
}
