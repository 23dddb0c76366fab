// From Node 24 on, V8 can join the halves of doubled code into AVX2 instructions. The option is experimental, and holds
// for the whole process, so it is set only while one of our modules is compiled.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { compileFunction } from 'node:vm';
import { InputError } from '../../support/errors.js';
import { beforeEnd } from '../../support/supervised.js';
import { quote } from '../../support/wording.js';
import { bytesOf, sized, text } from './binary.js';
import { EVERY_FUNCTION } from './doubling/module.js';

const OPTION = 'experimental-wasm-revectorize';
/** The versions of V8 that are known to have it. A later one is asked, since an unknown option prints an error. */
const [FIRST_V8, LAST_KNOWN_V8] = [13, 14];

function lacksAvx2(): boolean {
  return (
    process.arch !== 'x64' || (existsSync('/proc/cpuinfo') && !/\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'utf8')))
  );
}

/** Why the vectors must stay at 128 bits, or null if they need not. */
export function obstacleToWidening(): string | null {
  const asked = process.env.RASGP_VECTOR_BITS || '256';
  if (asked !== '128' && asked !== '256')
    throw new InputError('RASGP_VECTOR_BITS', `it is ${quote(asked)}`, 'Set it to 128, or unset it.');
  if (asked === '128') return 'RASGP_VECTOR_BITS is 128';
  if (lacksAvx2()) return '256 bits need a processor with AVX2';
  const v8 = parseInt(process.versions.v8);
  if (v8 < FIRST_V8) return '256 bits need Node 24 or later';
  const hasOption = v8 <= LAST_KNOWN_V8 || execFileSync(process.execPath, ['--v8-options']).includes(`--${OPTION} `);
  return hasOption ? null : 'this Node has no option for 256 bits';
}

/** Whether widening a module leaves a process alive. V8 is known to survive the kernels, but not every rule. */
export function survivesWidening(bytes: Uint8Array, isKernels: boolean): boolean {
  if (isKernels && parseInt(process.versions.v8) <= LAST_KNOWN_V8) return true;
  const flags = [`--${OPTION}`, '--no-liftoff', '--no-wasm-lazy-compilation'];
  const script = 'new WebAssembly.Module(fs.readFileSync(0))';
  return (
    spawnSync(process.execPath, [...flags, '--eval', script], {
      input: bytes,
      env: { ...process.env, NODE_OPTIONS: '' },
    }).status === 0
  );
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
