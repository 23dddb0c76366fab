import { InputError } from '../support/errors.js';
import { compressedBits, NUMBER_BITS } from './compression.js';
import { type Action, actionsOf, everyAction, type Expression, type Program, type Setting } from './program.js';
import type { RuleSource } from './source.js';

const compresses = (action: Action): boolean => action.op === 'set' && action.compresses === true;

function checkCompression(program: Program, { compression, dimension, place }: Setting, source: RuleSource): void {
  if (!compression || compression.kind === 'none') return;
  if ('k' in compression && compression.k > dimension) {
    const reason = `it keeps ${compression.k} components, and a vector has only ${dimension}`;
    throw new InputError(`${place}.compression.k`, reason, `Give a number from 1 to ${dimension}.`);
  }
  if (everyAction(program).some(compresses)) return;
  const reason = `${source.place} never calls \`compress\`, so this would change nothing`;
  throw new InputError(`${place}.compression`, reason, 'Remove it, or send `compress(v)` in place of v.');
}

/** Fills in what each channel costs. A vector is cheaper only if nothing but `compress` gives it its value. */
export function countBits(program: Program, setting: Setting, source: RuleSource): void {
  checkCompression(program, setting, source);
  const { compression, dimension } = setting;
  const actions = actionsOf(program.round);
  const isCompressed = (value: Expression, seen: Expression[] = []): boolean => {
    if (value.op !== 'variable' || seen.includes(value)) return false;
    const writes = actions.filter((action) => 'to' in action && action.to === value.variable);
    const passes = (write: Action): boolean =>
      compresses(write) || (write.op === 'set' && isCompressed(write.value, [...seen, value]));
    return writes.length > 0 && writes.every(passes);
  };
  for (const action of actions) {
    if (action.op !== 'send') continue;
    const isCheap = compression && action.channel.vector && isCompressed(action.source);
    action.channel.bits = isCheap
      ? compressedBits(compression, dimension)
      : NUMBER_BITS * (action.channel.vector ? dimension : 1);
  }
}
