// What `compress` stands for, in the language's own steps, and what its output costs to send.
import { InputError } from '../support/errors.js';
import type { Builder } from './builder.js';
import {
  apply,
  type Compression,
  constant,
  everyAction,
  type Expression,
  type Program,
  type Setting,
} from './program.js';
import type { RuleSource } from './source.js';

/** What one exact number costs to send. */
export const NUMBER_BITS = 32;

const bitsToTell = (choices: number): number => 32 - Math.clz32(choices - 1);

export function compressedBits(compression: Compression, d: number): number {
  switch (compression.kind) {
    case 'top-k':
      return compression.k * (NUMBER_BITS + bitsToTell(d));
    // The receiver knows the seed.
    case 'random-k':
      return compression.k * NUMBER_BITS;
    case 'qsgd':
      return NUMBER_BITS + d * (1 + bitsToTell(compression.levels + 1));
    case 'sign':
      return NUMBER_BITS + d;
    case 'none':
      return NUMBER_BITS * d;
  }
}

/** Q(v), for a vector v of d components that can be read several times. */
export function compressed(compression: Compression, v: Expression, d: number, builder: Builder): Expression {
  const uniform = (): Expression => builder.result(true, (to) => ({ op: 'draw', to, law: 'uniform' }));
  const times = (a: Expression, b: Expression): Expression => apply('multiply', a, b);
  const over = (a: Expression, b: Expression | number): Expression =>
    apply('divide', a, typeof b === 'number' ? constant(b) : b);
  const [size, sign] = [apply('abs', v), apply('sign', v)];
  switch (compression.kind) {
    case 'top-k':
    case 'random-k': {
      const keys = builder.variable(true);
      builder.add({ op: 'set', to: keys, value: compression.kind === 'top-k' ? size : uniform(), keepsOthers: false });
      const kept = builder.result(true, (to) => ({ op: 'largest', to, keys, count: compression.k }));
      // A NaN stays, although it is not kept.
      return apply('where', kept, v, times(constant(0), v));
    }
    case 'qsgd': {
      const s = compression.levels;
      const norm = builder.named(apply('sqrt', builder.dot(v, v)));
      const level = apply('floor', apply('add', over(times(constant(s), size), norm), uniform()));
      const unit = over(norm, s * (1 + Math.min(d / (s * s), Math.sqrt(d) / s)));
      return apply('where', norm, times(times(sign, level), unit), constant(0));
    }
    case 'sign':
      return times(sign, over(builder.dot(size, constant(1)), d));
    case 'none':
      return v;
  }
}

export function checkCompression(
  program: Program,
  { compression, dimension, place }: Setting,
  source: RuleSource,
): void {
  if (!compression || compression.kind === 'none') return;
  if ('k' in compression && compression.k > dimension) {
    const reason = `it keeps ${compression.k} components, and a vector has only ${dimension}`;
    throw new InputError(`${place}.compression.k`, reason, `Give a number from 1 to ${dimension}.`);
  }
  if (everyAction(program).some((action) => action.op === 'set' && action.compresses)) return;
  const reason = `${source.place} never calls \`compress\`, so this would change nothing`;
  throw new InputError(`${place}.compression`, reason, 'Remove it, or send `compress(v)` in place of v.');
}
