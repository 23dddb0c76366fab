// The mends since 0.2.0 that change what a job gives. A mend's name goes into the ids of the jobs that it may touch, so
// that their earlier trials are never mixed with new ones. A name and its test must therefore never change.
import { descriptorOf } from '../../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../../model/algorithms/rule.js';
import type { Simulation } from '../../model/simulation.js';
import { Compressedness } from '../../rules/costs.js';
import {
  everyAction,
  type Expression,
  expressionsOf,
  type Program,
  read,
  usesRoundWeights,
} from '../../rules/program.js';

/** Whether a message may be a multiple of a compressed vector, or be compressed in some rounds only. */
function hasNewPrice(program: Program): boolean {
  const compressedness = new Compressedness(program);
  const isDense = (value: Expression): boolean => {
    const flag = compressedness.of(value);
    return flag.op === 'constant' && flag.value === 0;
  };
  return everyAction(program).some((action) =>
    action.op === 'send'
      ? compressedness.of(action.value).op !== 'constant'
      : action.op === 'set' && !action.compresses && action.value.op === 'apply' && !isDense(read(action.to)),
  );
}

/** Whether it can make NaN of finite numbers. The root that `norm` takes cannot. */
function isPartial(part: Expression): boolean {
  if (part.op !== 'apply') return false;
  const [first, second] = part.args;
  if (part.operator === 'sqrt') return first.op !== 'variable' || first.variable.name !== null;
  if (part.operator === 'power') return second.op !== 'constant' || !Number.isInteger(second.value);
  if (part.operator === 'divide') return second.op !== 'constant' && first.op !== 'constant';
  return part.operator === 'log' || (part.operator === 'remainder' && second.op !== 'constant');
}

type Touches = (simulation: Simulation, program: Program | null) => unknown;

const CORRECTIONS: Record<string, { what: string; touches: Touches }> = {
  'round-weights': {
    what: '`mix` and `spread` now follow the weights of a changing graph',
    touches: (_, program) => program && usesRoundWeights(program),
  },
  'exact-zeros': {
    what: 'accuracy now keeps a score of exactly 0',
    touches: ({ algorithm, metrics }) => metrics.includes('accuracy') && descriptorOf(algorithm).shiftInvariant,
  },
  drift: {
    what: 'the gap and the gradient norm now follow the z* that perturbations move',
    touches: ({ algorithm, metrics }) =>
      'perturbation' in algorithm && (metrics.includes('gap') || metrics.includes('gradient-norm')),
  },
  prices: {
    what: 'a message is now priced by what it holds',
    touches: ({ metrics }, program) => metrics.includes('bits') && program && hasNewPrice(program),
  },
  nan: {
    what: 'NaN now passes through `min`, `max` and `sign`',
    touches: (_, program) =>
      program?.calls.some((name) => ['min', 'max', 'sign'].includes(name)) &&
      everyAction(program).flatMap(expressionsOf).some(isPartial),
  },
};

export function correctionsOf(simulation: Simulation): string[] {
  const program = ruleOf(simulation.algorithm) && programOf({ ...simulation, metrics: [] });
  return Object.keys(CORRECTIONS).filter((name) => CORRECTIONS[name].touches(simulation, program));
}

/** What the corrections in `now` mended that `earlier` lacks. */
export function describeCorrections(now: string[] = [], earlier: string[] = []): string[] {
  return now.filter((name) => !earlier.includes(name)).map((name) => CORRECTIONS[name]?.what ?? name);
}
