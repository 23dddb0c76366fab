// Expressions to instructions.
import type { Operator } from '../../../rules/operators.js';
import { type Expression, type Given, partsOf, type Variable } from '../../../rules/program.js';
import { unknownKind } from '../../../support/exhaustive.js';
import type { Code } from '../binary.js';
import { bits, int, loadSplat, real, type RealOperation } from './encoding.js';
import type { Frame, Link, Place, Value } from './frame.js';

/** Where an expression is being worked out. */
export interface Scope extends Place {
  read(variable: Variable): Value;
  /** Parts that were worked out earlier. */
  known: Map<Expression, Value>;
  link?: Link;
}

const TRUTHS: Operator[] = ['less', 'atMost', 'equal', 'and', 'or', 'not'];
/** Whole powers up to this are multiplied out. */
const MOST_FACTORS = 16;

export function across(values: Value[], combine: (...args: Code[]) => Code): Value {
  const width = Math.max(...values.map((value) => value.length));
  return Array.from({ length: width }, (_, at) => combine(...values.map((value) => value[at] ?? value[0])));
}

export function needsLink(expression: Expression): boolean {
  if (expression.op === 'apply') return expression.args.some(needsLink);
  return expression.op === 'newest' || (expression.op === 'given' && expression.name === 'weight');
}

function isSameForAllAgents(expression: Expression): boolean {
  return partsOf(expression).every(
    (part) =>
      part.op === 'constant' ||
      part.op === 'apply' ||
      (part.op === 'given' && (part.name === 'k' || part.name === 'step')),
  );
}

export class Formulas {
  private isHoisting = false;

  constructor(private readonly frame: Frame) {}

  real(operation: RealOperation, ...args: Value[]): Value {
    return across(args, (...codes) => real(this.frame.layout.realBytes, operation, ...codes));
  }

  /** Works out now the largest parts of an expression that pass the test, and notes them in `known`. */
  foresee(expression: Expression, scope: Scope, known: Scope['known'], test: (part: Expression) => boolean): void {
    if (scope.known.has(expression) || test(expression))
      known.set(expression, this.frame.keep(this.value(expression, scope)));
    else if (expression.op === 'apply') for (const arg of expression.args) this.foresee(arg, scope, known, test);
    else if (expression.op === 'newest' && !this.frame.allAreHeard)
      this.foresee(expression.unheard, scope, known, test);
    else if (expression.op === 'sum')
      this.foresee(expression.term, scope, known, (part) => test(part) && !needsLink(part));
  }

  /** A mask of the lanes in which it is not 0. */
  truth(expression: Expression, scope: Scope): Value {
    const { frame } = this;
    if (expression.op === 'given' && expression.name === 'awake') return [frame.awake()];
    if (expression.op !== 'apply' || !TRUTHS.includes(expression.operator) || scope.known.has(expression)) {
      return this.real('unequal', this.value(expression, scope), [frame.constant(0)]);
    }
    const { operator, args } = expression;
    if (operator === 'and' || operator === 'or' || operator === 'not') {
      return across(
        args.map((arg) => this.truth(arg, scope)),
        bits[operator],
      );
    }
    return this.real(operator as 'less', ...args.map((arg) => this.value(arg, scope)));
  }

  value(expression: Expression, scope: Scope): Value {
    const { frame } = this;
    if (scope.known.has(expression)) return scope.known.get(expression)!;
    if (expression.op === 'constant') return [frame.constant(expression.value)];
    if (!this.isHoisting && isSameForAllAgents(expression)) {
      this.isHoisting = true;
      const value = frame.beforeAgents(() => frame.keep(this.value(expression, scope)));
      this.isHoisting = false;
      return value;
    }
    switch (expression.op) {
      case 'variable':
        return scope.read(expression.variable);
      case 'given':
        return expression.name === 'awake' ? this.oneWhere(expression, scope) : this.given(expression.name, scope);
      case 'apply':
        return TRUTHS.includes(expression.operator) ? this.oneWhere(expression, scope) : this.apply(expression, scope);
      case 'sum':
        return this.sum(expression.term, scope);
      case 'newest': {
        const { bundle, offset } = frame.layout.slots.get(expression.channel)!;
        const link = scope.link!;
        const kept = link.once(`kept ${bundle.address}`, 'address', () =>
          int.add(frame.field(bundle, 'KEPT_FIELD'), int.times(bundle.direct ? link.source : link.index, bundle.bytes)),
        );
        if (frame.allAreHeard) return frame.load(kept, offset, expression.channel, scope);
        const heard = frame.keep([bits.load(kept, 0)]);
        return across(
          [heard, frame.load(kept, offset, expression.channel, scope), this.value(expression.unheard, scope)],
          bits.select,
        );
      }
      default:
        return unknownKind(expression);
    }
  }

  private oneWhere(condition: Expression, scope: Scope): Value {
    return across([this.truth(condition, scope), [this.frame.constant(1)]], bits.and);
  }

  private given(name: Exclude<Given, 'awake'>, scope: Scope): Value {
    const { frame } = this;
    const { kernel, realBytes, vectorBytes, start } = frame.layout;
    const splat = (address: Code, array: string, index = 0): Value => [
      loadSplat(realBytes, address, kernel.get(array) + index * realBytes),
    ];
    switch (name) {
      case 'z0':
        return scope.read(start);
      case 'k':
      case 'step':
        return splat(int.constant(0), name === 'k' ? 'nowK' : 'nowStep');
      case 'id':
      case 'inDegree':
      case 'ownWeight':
        return splat(frame.agentTimes(3 * realBytes), 'agentFacts', ['id', 'inDegree', 'ownWeight'].indexOf(name));
      case 'outDegree':
        return [bits.load(frame.agentTimes(vectorBytes), kernel.get('outDegrees'))];
      case 'weight':
        return [scope.link!.once(name, 'vector', () => splat(int.times(scope.link!.index, realBytes), 'weights')[0])];
    }
  }

  private apply({ operator, args }: Extract<Expression, { op: 'apply' }>, scope: Scope): Value {
    const { frame } = this;
    if (operator === 'where') {
      return across([this.truth(args[0], scope), this.value(args[1], scope), this.value(args[2], scope)], bits.select);
    }
    if (operator === 'add' && args[1].op === 'sum' && args[1].vector && !scope.known.has(args[1])) {
      return this.sum(args[1].term, scope, this.value(args[0], scope));
    }
    const values = args.map((arg) => this.value(arg, scope));
    const zero = (): Value => [frame.constant(0)];
    switch (operator) {
      case 'exp':
      case 'log':
        return across(values, (x) => frame.call(operator === 'exp' ? 'exponential' : 'logarithm', x));
      case 'power':
        return this.power(values[0], values[1], args[1].op === 'constant' ? args[1].value : NaN);
      case 'sign': {
        const x = frame.keep(values[0]);
        const [above, below] = [this.real('less', zero(), x), this.real('less', x, zero())];
        return across([above, below], (a, b) =>
          bits.or(bits.and(a, frame.constant(1)), bits.and(b, frame.constant(-1))),
        );
      }
      case 'remainder': {
        const [a, b] = values.map((value) => frame.keep(value));
        return this.real('subtract', a, this.real('multiply', b, this.real('floor', this.real('divide', a, b))));
      }
      default:
        return this.real(operator as Exclude<typeof operator, 'and' | 'or' | 'not'>, ...values);
    }
  }

  private power(base: Value, exponent: Value, known: number): Value {
    const { frame } = this;
    if (known === 0.5) return this.real('sqrt', base);
    if (!Number.isInteger(known) || known === 0 || Math.abs(known) > MOST_FACTORS) {
      return across([base, exponent], (a, b) => frame.call('power', a, b));
    }
    const factors = new Array<Value>(Math.abs(known)).fill(frame.keep(base));
    const product = factors.reduce((a, b) => this.real('multiply', a, b));
    return known < 0 ? this.real('divide', [frame.constant(1)], product) : product;
  }

  private sum(term: Expression, scope: Scope, first: Value = [this.frame.constant(0)]): Value {
    const { frame } = this;
    const known = new Map(scope.known);
    this.foresee(term, scope, known, (part) => !needsLink(part));
    const totals = Array.from({ length: term.vector ? scope.width : 1 }, () => frame.vectorLocal());
    const sums = totals.map((total) => total.get);
    frame.emit(totals.map((total, at) => total.set(first[at] ?? first[0])));
    frame.forEachInLink((link) => {
      const next = this.real('add', sums, this.value(term, { ...scope, known, link }));
      frame.emit(totals.map((total, at) => total.set(next[at])));
    }, true);
    return sums;
  }
}
