// From Node 24 on, V8 can join the halves of doubled code into AVX2 instructions. The option is experimental, and holds
// for the whole process, so it is set only while one of our modules is compiled.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { InputError } from '../../support/errors.js';
import { beforeEnd } from '../../support/supervised.js';
import { quote } from '../../support/wording.js';
import { bytesOf, sized } from './binary.js';

const OPTION = 'experimental-wasm-revectorize';
/** The versions of V8 that are known to have it. A later one is asked, since an unknown option prints an error. */
const [FIRST_V8, LAST_KNOWN_V8] = [13, 14];
/** Each with its opposite. Only the optimizing compiler widens, and it must do so before they are taken back. */
const FLAGS = [
  [`--${OPTION}`, `--no-${OPTION}`],
  ['--no-liftoff', '--liftoff'],
  ['--no-wasm-lazy-compilation', '--wasm-lazy-compilation'],
];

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

export function compileWidened(bytes: Uint8Array): WebAssembly.Module {
  // V8 would hand back the plain module that it has compiled from the same bytes.
  const marked = Buffer.concat([bytes, bytesOf([0, sized(sized(Buffer.from('widened')))])]);
  const release = beforeEnd(async () => {}, true);
  // The tag is a hash of the flags, so it shows which were not set already.
  const changed = FLAGS.filter(([flag]) => {
    const before = cachedDataVersionTag();
    setFlagsFromString(flag);
    return cachedDataVersionTag() !== before;
  });
  try {
    return new WebAssembly.Module(marked);
  } finally {
    for (const [, opposite] of changed) setFlagsFromString(opposite);
    release();
  }
}
