// What `compress` stands for, in the language's own steps, and what its output costs to send.
import type { Builder } from './builder.js';
import { apply, type Compression, constant, type Expression } from './program.js';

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
  const dot = (a: Expression, b: Expression): Expression =>
    builder.result(false, (to) => ({ op: 'dot', to, args: [a, b] }));
  const uniform = (): Expression => builder.result(true, (to) => ({ op: 'draw', to, law: 'uniform' }));
  const times = (a: Expression, b: Expression): Expression => apply('multiply', a, b);
  const over = (a: Expression, b: Expression | number): Expression =>
    apply('divide', a, typeof b === 'number' ? constant(b) : b);
  const [size, sign] = [apply('abs', v), apply('sign', v)];
  switch (compression.kind) {
    case 'top-k':
    case 'random-k': {
      const keys = builder.variable(true);
      builder.add({ op: 'set', to: keys, value: compression.kind === 'top-k' ? size : uniform(), spares: false });
      const kept = builder.result(true, (to) => ({ op: 'largest', to, keys, count: compression.k }));
      return apply('where', kept, v, constant(0));
    }
    case 'qsgd': {
      const s = compression.levels;
      const norm = builder.named(apply('sqrt', dot(v, v)));
      const raised = builder.named(apply('add', over(times(constant(s), size), norm), uniform()));
      const level = apply('subtract', raised, apply('remainder', raised, constant(1)));
      const unit = over(norm, s * (1 + Math.min(d / (s * s), Math.sqrt(d) / s)));
      return apply('where', norm, times(times(sign, level), unit), constant(0));
    }
    case 'sign':
      return times(sign, over(dot(size, constant(1)), d));
    case 'none':
      return v;
  }
}
