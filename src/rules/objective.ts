// A user's loss or regularizer, from its text to an expression.
import { listed } from '../support/wording.js';
import { Builder } from './builder.js';
import { argsOf, argument, Terms } from './calculus.js';
import { COMPONENT_FUNCTIONS, FormulaChecker } from './checker.js';
import type { Operator } from './operators.js';
import { parseFormula } from './parse.js';
import { constant, type Expression } from './program.js';
import type { Position, RuleSource } from './source.js';

const isOne = (part: Expression | undefined): boolean => part?.op === 'constant' && part.value === 1;

/** The u of 1 + eᵘ. */
function exponentOfSum(sum: Expression): Expression | undefined {
  const [a, b] = argsOf(sum, 'add');
  return argsOf(isOne(a) ? b : isOne(b) ? a : undefined, 'exp')[0];
}

/** The same value without an exponential that could overflow, for the usual ways to write the logistic loss. */
function withoutOverflow({ apply }: Terms, operator: Operator, [a, b]: Expression[]): Expression | undefined {
  const [sigmoid, softplus, minus] = (['sigmoid', 'softplus', 'negate'] as const).map(
    (name) => (u: Expression | undefined) => u && apply(name, u),
  );
  switch (operator) {
    case 'log': {
      const [first, second] = argsOf(a, 'add').map((term) => argsOf(term, 'exp')[0]);
      if (first && second) return apply('add', first, softplus(apply('subtract', second, first))!);
      return softplus(exponentOfSum(a)) ?? minus(softplus(minus(argsOf(a, 'sigmoid')[0])));
    }
    case 'divide': {
      const [u, [below]] = [exponentOfSum(b), argsOf(b, 'exp')];
      if (below) return apply('multiply', a, apply('exp', minus(below)!));
      if (u && u === argsOf(a, 'exp')[0]) return sigmoid(u);
      return u && a.op === 'constant' ? apply('multiply', a, sigmoid(minus(u))!) : undefined;
    }
    case 'power':
      if (a.op === 'constant' && a.value > 0) return apply('exp', apply('multiply', b, constant(Math.log(a.value))));
      return b.op === 'constant' && b.value === -1 ? sigmoid(minus(exponentOfSum(a))) : undefined;
    case 'subtract':
      return isOne(a) ? sigmoid(minus(argsOf(b, 'sigmoid')[0])) : undefined;
    default:
      return undefined;
  }
}

class ObjectiveChecker extends FormulaChecker {
  protected readonly functions = new Map(Object.entries(COMPONENT_FUNCTIONS));
  /** Where each name is first read. */
  readonly reads = new Map<string, Position>();
  private readonly terms = new Terms();

  constructor(
    source: RuleSource,
    private readonly places: Record<string, number>,
    private readonly options: Record<string, number>,
  ) {
    super(new Builder(source));
  }

  override apply(operator: Operator, ...args: Expression[]): Expression {
    const isKnown = args.every(({ op }) => op === 'constant');
    return (!isKnown && withoutOverflow(this.terms, operator, args)) || this.terms.apply(operator, ...args);
  }

  protected isName(name: string): boolean {
    return Object.hasOwn(this.places, name) || Object.hasOwn(this.options, name);
  }

  protected lookUp(name: string, at: Position): Expression {
    const { places, options, reads } = this;
    if (!this.isName(name)) {
      const own = Object.keys(places);
      const remedy = `Give it a value under \`problem.options\`. This formula's own ${own.length > 1 ? 'names are' : 'name is'} ${listed(own)}.`;
      this.unknownName(name, at, [...own, ...Object.keys(options)], remedy);
    }
    if (!reads.has(name)) reads.set(name, at);
    return Object.hasOwn(places, name) ? ARGUMENTS[places[name]] : constant(options[name]);
  }
}

const ARGUMENTS = [argument(0), argument(1)];

export interface ObjectiveFormula {
  /** Of the score and then the label or target, or of one component of z. */
  value: Expression;
  /** The names that it reads. */
  names: string[];
}

/** The names that an option cannot have. */
export const OBJECTIVE_NAMES = ['score', 'label', 'target', 'z'];

function compile(
  source: RuleSource,
  places: Record<string, number>,
  options: Record<string, number>,
): ObjectiveFormula {
  const checker = new ObjectiveChecker(source, places, options);
  const value = checker.value(parseFormula(source));
  const { reads, builder } = checker;
  const [own] = Object.keys(places);
  if (!reads.has(own))
    builder.fail(
      { line: 1, column: 1 },
      `the formula never reads \`${own}\`, so it has no slope`,
      'Mend it, or remove it.',
    );
  if (reads.has('label') && reads.has('target')) {
    const remedy = 'Write `label` for a class, which is −1 or 1, or `target` for a number as the data gives it.';
    builder.fail(reads.get('target')!, 'the formula reads both `label` and `target`', remedy);
  }
  return { value, names: [...reads.keys()] };
}

export function compileLoss(source: RuleSource, options: Record<string, number>): ObjectiveFormula {
  return compile(source, { score: 0, label: 1, target: 1 }, options);
}

export function compileRegularizer(source: RuleSource, options: Record<string, number>): ObjectiveFormula {
  return compile(source, { z: 0 }, options);
}
