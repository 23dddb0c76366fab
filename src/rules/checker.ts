// What every kind of formula shares: operators, calls, and the complaints about names and arguments.
import { counted, listed, nearest } from '../support/wording.js';
import type { Builder } from './builder.js';
import { type Operator, OPERATOR_NAMES, OPERATORS } from './operators.js';
import { apply, constant, type Expression } from './program.js';
import { type Position, ruleError } from './source.js';
import type { Call, Formula } from './syntax.js';

export interface Builtin<Caller> {
  parameters: string[];
  /** The last parameter may be left out, or any more may follow it. */
  last?: 'optional' | 'repeated';
  lower(args: Formula[], caller: Caller, call: Call): Expression;
}

const INFIX: Record<string, Operator> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '%': 'remainder',
  '**': 'power',
  '<': 'less',
  '<=': 'atMost',
  '==': 'equal',
  and: 'and',
  or: 'or',
};

/** What NumPy and its kin call things. The nearest name would often mean something else, as log does for log1p. */
const SPELLED_OUT = new Map(
  Object.entries({
    log1p: 'log(1 + x)',
    expm1: 'exp(x) - 1',
    log2: 'log(x) / log(2)',
    log10: 'log(x) / log(10)',
    logaddexp: 'log(exp(a) + exp(b))',
    sigmoid: '1 / (1 + exp(-x))',
    expit: '1 / (1 + exp(-x))',
    maximum: 'max(a, b)',
    minimum: 'min(a, b)',
    relu: 'max(0, x)',
    ceil: '-floor(-x)',
  }),
);

export abstract class FormulaChecker {
  protected abstract readonly functions: Map<string, Builtin<never>>;
  /** The names of the functions that have been called. */
  protected readonly calls = new Set<string>();

  constructor(readonly builder: Builder) {}

  /** Fails with `unknownName` if there is none. */
  protected abstract lookUp(name: string, at: Position): Expression;

  protected abstract isName(name: string): boolean;

  /** A checker may give an equal expression that is better to compute. */
  apply(operator: Operator, ...args: Expression[]): Expression {
    return apply(operator, ...args);
  }

  readonly value = (formula: Formula): Expression => {
    switch (formula.kind) {
      case 'number':
        return constant(formula.value);
      case 'name':
        return this.lookUp(formula.name, formula);
      case 'operation':
        return this.operation(formula.name, formula.args.map(this.value));
      case 'call':
        return this.call(formula);
    }
  };

  protected call(call: Call): Expression {
    const { name, args } = call;
    const builtin = this.functions.get(name);
    if (!builtin) {
      const near = nearest(name, this.functions.keys());
      const all = `The functions are ${listed([...this.functions.keys()], 'and', 99)}.`;
      const guess = SPELLED_OUT.has(name) ? `Write ${SPELLED_OUT.get(name)}.` : near && `Did you mean \`${near}\`?`;
      const remedy = this.isName(name) ? `To multiply, write \`${name} * (…)\`.` : guess;
      return this.builder.fail(call, `there is no function ${name}`, remedy || all);
    }
    const { parameters, last } = builtin;
    const isShort = args.length < parameters.length - Number(last === 'optional');
    if (isShort || (args.length > parameters.length && last !== 'repeated'))
      this.builder.fail(call, `\`${name}\` is given ${counted(args.length, 'argument')}`, this.usageOf(name));
    this.calls.add(name);
    return builtin.lower(args, this as never, call);
  }

  protected unknownName(name: string, at: Position, known: string[], remedy: string): never {
    const { builder } = this;
    if (this.functions.has(name)) builder.fail(at, `${name} is a function`, this.usageOf(name));
    const reason = `the name ${name} is not known`;
    if (/^(true|false)$/i.test(name)) builder.fail(at, reason, 'Write 1 for true, and 0 for false.');
    const near = nearest(name, known);
    const otherwise = `If not, ${remedy[0].toLowerCase()}${remedy.slice(1)}`;
    return builder.fail(at, reason, near ? `Did you mean \`${near}\`? ${otherwise}` : remedy);
  }

  private usageOf(name: string): string {
    const { parameters, last } = this.functions.get(name)!;
    const words = last === 'optional' ? parameters.with(-1, `[${parameters.at(-1)}]`) : parameters;
    return `Write it as ${name}(${[...words, ...(last === 'repeated' ? ['…'] : [])].join(', ')}).`;
  }

  private operation(sign: string, [a, b]: Expression[]): Expression {
    if (!b) return sign === '+' ? a : this.apply(sign === '-' ? 'negate' : 'not', a);
    if (sign === '!=') return this.apply('not', this.apply('equal', a, b));
    return sign.startsWith('>') ? this.apply(INFIX[sign.replace('>', '<')], b, a) : this.apply(INFIX[sign], a, b);
  }
}

/** `min` and `max` take any number of arguments, which are paired up so that the tree stays shallow. */
export function byComponent(operator: Operator): Builtin<FormulaChecker> {
  const { parameters } = OPERATORS[operator];
  if (operator !== 'min' && operator !== 'max')
    return { parameters, lower: (args, checker) => checker.apply(operator, ...args.map(checker.value)) };
  const pairUp = (values: Expression[], checker: FormulaChecker): Expression => {
    const halves = [values.slice(0, values.length >> 1), values.slice(values.length >> 1)];
    return values.length === 1 ? values[0] : checker.apply(operator, ...halves.map((half) => pairUp(half, checker)));
  };
  return { parameters, last: 'repeated', lower: (args, checker) => pairUp(args.map(checker.value), checker) };
}

/** Every formula has these. */
export const COMPONENT_FUNCTIONS = Object.fromEntries(
  OPERATOR_NAMES.filter((name) => OPERATORS[name].isCalled).map((name) => [name, byComponent(name)]),
);

function dot(a: Expression, b: Expression, { builder }: FormulaChecker, call: Call): Expression {
  if (!a.vector && !b.vector) {
    const remedy = 'For numbers, write `a * b` or `abs(a)`.';
    builder.shapeError ??= ruleError(
      builder.source,
      call,
      `\`${call.name}\` needs a vector, and is given none`,
      remedy,
    );
  }
  return builder.dot(a, b);
}

/** Rules and metrics have these. */
export const VECTOR_FUNCTIONS = {
  dot: {
    parameters: ['a', 'b'],
    lower: ([a, b], checker, call) => dot(checker.value(a), checker.value(b), checker, call),
  },
  norm: {
    parameters: ['a'],
    lower([a], checker, call) {
      const vector = checker.value(a);
      return apply('sqrt', dot(vector, vector, checker, call));
    },
  },
} satisfies Record<string, Builtin<FormulaChecker>>;
