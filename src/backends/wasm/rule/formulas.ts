// Expressions to instructions.
import type { RealOperation } from '../../../rules/instructions.js';
import { OPERATORS, takesCondition } from '../../../rules/operators.js';
import { type Expression, type Given, needsLink, partsOf, type Variable } from '../../../rules/program.js';
import { unknownKind } from '../../../support/exhaustive.js';
import type { Code } from '../binary.js';
import { bits, int, loadSplat } from '../generated/encoding.js';
import type { Frame, Link, Place, Value } from './frame.js';

/** Where an expression is being worked out. */
export interface Scope extends Place {
  read(variable: Variable): Value;
  /** Parts that were worked out earlier. */
  known: Map<Expression, Value>;
  link?: Link;
}

type Applied = Extract<Expression, { op: 'apply' }>;

export function across(values: Value[], combine: (...args: Code[]) => Code): Value {
  const width = Math.max(...values.map((value) => value.length));
  return Array.from({ length: width }, (_, at) => combine(...values.map((value) => value[at] ?? value[0])));
}

function isSameForAllAgents(expression: Expression): boolean {
  return [...partsOf(expression)].every(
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
    return across(args, (...codes) => this.frame.real(operation, ...codes));
  }

  /** Works out now the largest parts of an expression that pass the test, and notes them in `known`. */
  workOutEarly(expression: Expression, scope: Scope, known: Scope['known'], test: (part: Expression) => boolean): void {
    if (scope.known.has(expression) || test(expression))
      known.set(expression, this.frame.keepAll(this.value(expression, scope)));
    else if (expression.op === 'apply') for (const arg of expression.args) this.workOutEarly(arg, scope, known, test);
    else if (expression.op === 'newest' && !this.frame.allAreHeard)
      this.workOutEarly(expression.unheard, scope, known, test);
    else if (expression.op === 'sum')
      this.workOutEarly(expression.term, scope, known, (part) => test(part) && !needsLink(part));
  }

  /** A mask of the lanes in which it is not 0. */
  truth(expression: Expression, scope: Scope): Value {
    const { frame } = this;
    if (expression.op === 'given' && expression.name === 'awake') return [frame.awake()];
    if (expression.op === 'apply' && OPERATORS[expression.operator].isCondition && !scope.known.has(expression))
      return this.apply(expression, scope);
    return this.real('unequal', this.value(expression, scope), [frame.constant(0)]);
  }

  value(expression: Expression, scope: Scope): Value {
    const { frame } = this;
    if (scope.known.has(expression)) return scope.known.get(expression)!;
    if (expression.op === 'constant') return [frame.constant(expression.value)];
    if (!this.isHoisting && isSameForAllAgents(expression)) {
      this.isHoisting = true;
      const value = frame.beforeAgents(() => frame.keepAll(this.value(expression, { ...scope, known: new Map() })));
      this.isHoisting = false;
      return value;
    }
    switch (expression.op) {
      case 'variable':
        return scope.read(expression.variable);
      case 'given':
        return expression.name === 'awake' ? this.oneWhere(expression, scope) : this.given(expression.name, scope);
      case 'apply':
        return OPERATORS[expression.operator].isCondition
          ? this.oneWhere(expression, scope)
          : this.apply(expression, scope);
      case 'sum':
        return this.sum(expression.term, scope);
      case 'newest': {
        const { channel } = expression;
        const { bundle, offset } = frame.layout.slots.get(channel)!;
        const link = scope.link!;
        const theirs = (): Code => {
          const place = bundle.direct ? link.source(channel.perLink) : link.index;
          return int.add(frame.field(bundle, 'KEPT_FIELD'), int.times(place, bundle.bytes));
        };
        const kept = expression.isOwn
          ? frame.ownPart(bundle, 'KEPT_FIELD')
          : link.once(`kept ${bundle.address}`, 'address', theirs);
        if (frame.allAreHeard) return frame.load(kept, offset, channel, scope);
        const heard = [frame.keep(bits.load(kept, 0))];
        return across(
          [heard, frame.load(kept, offset, channel, scope), this.value(expression.unheard, scope)],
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
    const { kernel, realBytes, vectorBytes } = frame.module;
    const { link } = scope;
    const splat = (address: Code, array: string, index = 0): Code =>
      loadSplat(realBytes, address, kernel.get(array) + index * realBytes);
    switch (name) {
      case 'z0':
      case 'penalized':
        return scope.read(frame.layout[name]);
      case 'k':
      case 'step':
        return [splat(int.constant(0), name === 'k' ? 'nowK' : 'nowStep')];
      case 'id':
      case 'inDegree':
      case 'ownWeight':
        return [splat(frame.offsetOf(3 * realBytes), 'agentFacts', ['id', 'inDegree', 'ownWeight'].indexOf(name))];
      case 'outDegree':
      case 'ownRoundWeight':
        return [bits.load(frame.offsetOf(vectorBytes), kernel.get(`${name}s`))];
      case 'weight':
        return [link!.once(name, 'vector', () => splat(int.times(link!.index, realBytes), 'weights'))];
      case 'roundWeight':
        return [
          link!.once(name, 'vector', () => bits.load(int.times(link!.index, vectorBytes), kernel.get('roundWeights'))),
        ];
    }
  }

  private apply({ operator, args }: Applied, scope: Scope): Value {
    if (operator === 'add' && args[1].op === 'sum' && args[1].vector && !scope.known.has(args[1])) {
      return this.sum(args[1].term, scope, this.value(args[0], scope));
    }
    const values = args.map((arg, place) =>
      takesCondition(operator, place) ? this.truth(arg, scope) : this.value(arg, scope),
    );
    return across(values, (...codes) => OPERATORS[operator].wasm(this.frame, ...codes));
  }

  private sum(term: Expression, scope: Scope, first: Value = [this.frame.constant(0)]): Value {
    const { frame } = this;
    const known = new Map(scope.known);
    this.workOutEarly(term, scope, known, (part) => !needsLink(part));
    const totals = Array.from({ length: term.vector ? scope.width : 1 }, () => frame.vectorLocal());
    const sums = totals.map((total) => total.get);
    frame.emit(totals.map((total, at) => total.set(first[at] ?? first[0])));
    frame.forEachInLink((link) => {
      // All that is the agent's is known by now.
      const read = (variable: Variable): Value => frame.loadFrom(frame.layout.homeOf(variable), variable, scope, link);
      const next = this.real('add', sums, this.value(term, { ...scope, known, link, read }));
      frame.emit(totals.map((total, at) => total.set(next[at])));
    }, true);
    return sums;
  }
}
