// Formulas of a few numbers, as objectives are: their derivatives, and their values in doubles.
import { Builder } from './builder.js';
import { byComponent, FormulaChecker } from './checker.js';
import { type Operator, OPERATOR_NAMES, OPERATORS } from './operators.js';
import { parseFormula } from './parse.js';
import { apply, constant, type Expression, partsOf, read } from './program.js';

/** A formula's argument in this place, counted from 0. */
export function argument(index: number): Expression {
  return read({ index, name: null, vector: false, state: false, perLink: false });
}

const is = (expression: Expression, value: number): boolean =>
  expression.op === 'constant' && expression.value === value;

/** Its arguments, if the expression applies this operator. */
export function argsOf(expression: Expression | undefined, operator: Operator): Expression[] {
  return expression?.op === 'apply' && expression.operator === operator ? expression.args : [];
}

/** Builds expressions without idle steps, in which equal parts are one object, so that each is worked out once. */
export class Terms {
  private readonly byKey = new Map<string, Expression>();
  private readonly numbers = new Map<Expression, number>();

  readonly apply = (operator: Operator, ...given: Expression[]): Expression => {
    const args = given.map((arg) => this.shared(arg));
    return this.shared(this.shortened(operator, args) ?? apply(operator, ...args));
  };

  /** The expression with these in place of its arguments. */
  substituted(expression: Expression, args: Expression[]): Expression {
    const done = new Map<Expression, Expression>();
    for (const part of partsOf(expression)) {
      const inner = part.op === 'apply' && this.apply(part.operator, ...part.args.map((arg) => done.get(arg)!));
      done.set(part, inner || (part.op === 'variable' ? (args[part.variable.index] ?? part) : part));
    }
    return done.get(expression)!;
  }

  /** By the first argument. */
  derivative(expression: Expression): Expression {
    const slopes = new Map<Expression, Expression>();
    for (const part of partsOf(expression)) {
      const isFirst = part.op === 'variable' && part.variable.index === 0;
      const inner = part.op === 'apply' && part.args.map((arg) => slopes.get(arg)!);
      slopes.set(part, inner ? this.chain(part, inner) : constant(Number(isFirst)));
    }
    return slopes.get(expression)!;
  }

  private chain(whole: Extract<Expression, { op: 'apply' }>, inner: Expression[]): Expression {
    const { operator, args } = whole;
    if (operator === 'where') return this.apply('where', args[0], inner[1], inner[2]);
    // A root is infinitely steep at 0. Where its argument stands still there, 0 is taken for the slope.
    const isRoot =
      operator === 'sqrt' || (operator === 'power' && !(args[1].op === 'constant' && Number.isInteger(args[1].value)));
    const terms = slopesOf(operator).map((slope, at) => {
      const term = this.apply('multiply', this.substituted(slope, [...args, whole]), inner[at]);
      return isRoot ? this.apply('where', inner[at], term, constant(0)) : term;
    });
    return terms.reduce((a, b) => this.apply('add', a, b), constant(0));
  }

  private shortened(operator: Operator, [a, b, c]: Expression[]): Expression | undefined {
    switch (operator) {
      case 'add':
        return is(a, 0) ? b : is(b, 0) ? a : undefined;
      case 'subtract':
        return is(b, 0) ? a : is(a, 0) ? this.apply('negate', b) : undefined;
      case 'multiply':
        if (is(a, 0) || is(b, 0)) return constant(0);
        if (is(a, -1) || is(b, -1)) return this.apply('negate', is(a, -1) ? b : a);
        return is(a, 1) ? b : is(b, 1) ? a : undefined;
      case 'divide':
        return is(b, 1) || is(a, 0) ? a : undefined;
      case 'power':
        return is(b, 1) ? a : is(b, 0) ? constant(1) : undefined;
      case 'negate':
        return argsOf(a, 'negate')[0];
      case 'where':
        return b === c ? b : undefined;
      default:
        return undefined;
    }
  }

  private shared(expression: Expression): Expression {
    const { byKey, numbers } = this;
    if (numbers.has(expression)) return expression;
    const own =
      expression.op === 'apply' ? { ...expression, args: expression.args.map((arg) => this.shared(arg)) } : expression;
    const key =
      own.op === 'apply'
        ? `${own.operator} ${own.args.map((arg) => numbers.get(arg)).join(' ')}`
        : own.op === 'constant'
          ? `= ${own.value}`
          : JSON.stringify(own);
    if (!byKey.has(key)) numbers.set(byKey.set(key, own).get(key)!, numbers.size);
    return byKey.get(key)!;
  }
}

/** Reads the project's own formulas, which may call any operator by its name. */
class OwnFormula extends FormulaChecker {
  protected readonly functions = new Map(OPERATOR_NAMES.map((name) => [name, byComponent(name)]));

  constructor(
    text: string,
    private readonly names: string[],
  ) {
    super(new Builder({ place: 'a built-in formula', text }));
  }

  protected isName(name: string): boolean {
    return this.names.includes(name);
  }

  protected lookUp(name: string): Expression {
    if (!this.isName(name)) throw new Error(`A built-in formula has the name ${name}`);
    return argument(this.names.indexOf(name));
  }
}

/** @param names those of its arguments, in order */
export function ownFormula(text: string, names: string[]): Expression {
  const checker = new OwnFormula(text, names);
  return checker.value(parseFormula(checker.builder.source));
}

function slopesOf(operator: Operator): Expression[] {
  const { slopes = [], parameters } = OPERATORS[operator];
  return slopes.map((slope) => ownFormula(slope, [...parameters, 'y']));
}

/** Whether its value or its slope may jump somewhere. */
export function hasBreaks(expression: Expression): boolean {
  return [...partsOf(expression)].some((part) => part.op === 'apply' && OPERATORS[part.operator].breaks);
}

/** Gives a function of the arguments, each of which is in the place that its variable's index names. */
export function evaluatorOf(expression: Expression): (args: ArrayLike<number>) => number {
  const parts = [...partsOf(expression)];
  const places = new Map(parts.map((part, at) => [part, at]));
  const values = Float64Array.from(parts, (part) => (part.op === 'constant' ? part.value : 0));
  const inputs = parts.flatMap((part, to) => (part.op === 'variable' ? [{ to, from: part.variable.index }] : []));
  const steps = parts.flatMap((part, to) => {
    if (part.op !== 'apply') return [];
    const [a, b = a, c = b] = part.args.map((arg) => places.get(arg)!);
    // An operator ignores further arguments, or as `min` and `max` do, is not changed by a repeated one.
    return [{ to, value: OPERATORS[part.operator].value, a, b, c }];
  });
  return (args) => {
    for (const { to, from } of inputs) values[to] = args[from];
    for (const { to, value, a, b, c } of steps) values[to] = value(values[a], values[b], values[c]);
    return values[values.length - 1];
  };
}

/**
 * For a formula g of a number and a target, what a step x from s does: `change` is g′(s + x) − g′(s), and `rise` is
 * g(s + x) − g(s) − x·g′(s). Their arguments are x, s, the target, g(s) and g′(s). For a short step that difference is
 * mostly rounding, so Simpson's rule for the integral of the change takes its place wherever the two agree.
 */
export function riseOf(value: Expression): Record<'change' | 'rise', Expression> {
  const terms = new Terms();
  const slope = terms.derivative(value);
  const names = ['x', 's', 'target', 'value', 'slope', 'valueThere', 'slopeThere', 'slopeHalfway'];
  const at = (formula: Expression, point: string): Expression =>
    terms.substituted(formula, [ownFormula(point, names), argument(2)]);
  const args = [...[0, 1, 2, 3, 4].map(argument), at(value, 's + x'), at(slope, 's + x'), at(slope, 's + x / 2')];
  const [direct, simpson] = [
    '(valueThere - value - x * slope)',
    '(x * (4 * (slopeHalfway - slope) + (slopeThere - slope)) / 6)',
  ];
  const rounding = '4e-15 * (abs(valueThere) + abs(value) + (abs(s) + abs(x)) * (abs(slope) + 1))';
  const [change, rise] = [
    'slopeThere - slope',
    `where(abs(${direct} - ${simpson}) <= ${rounding}, ${simpson}, ${direct})`,
  ].map((text) => terms.substituted(ownFormula(text, names), args));
  return { change, rise };
}
