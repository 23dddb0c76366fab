// A user's metric, from its text to the steps that work it out, and those steps run in doubles.
import { listed } from '../support/wording.js';
import { Builder } from './builder.js';
import { evaluatorOf, hasBreaks } from './calculus.js';
import { type Builtin, COMPONENT_FUNCTIONS, FormulaChecker, VECTOR_FUNCTIONS } from './checker.js';
import { parseFormula } from './parse.js';
import { actionsOf, type Expression, partsOf, read, type Variable } from './program.js';
import type { Position, RuleSource } from './source.js';
import { formulasIn } from './syntax.js';

const INPUTS = {
  z: { vector: true, perAgent: true },
  z0: { vector: true, perAgent: true },
  id: { vector: false, perAgent: true },
  optimum: { vector: true, perAgent: false },
  ...Object.fromEntries(
    ['k', 'n', 'd', 'rows', 'epochs', 'messages', 'bits', 'exchanges'].map((name) => [
      name,
      { vector: false, perAgent: false },
    ]),
  ),
} as Record<string, { vector: boolean; perAgent: boolean }>;

type Reduction = 'dot' | 'mean' | 'highest' | 'f' | 'F';

/** What one variable holds. The values of one that is `perAgent` lie agent by agent. */
type Definition = { vector: boolean; perAgent: boolean } & ({ input: string } | { op: Reduction; args: Expression[] });

export interface MetricProgram {
  /** By the variables' indices, each after those that it reads. */
  definitions: Definition[];
  value: Expression;
  /** The names and the functions in it, each with its first place. */
  words: Map<string, Position>;
  /** Whether it reads z* otherwise than as F(optimum), which is the same at every minimum. */
  needsOptimum: boolean;
  /** Whether it has a comparison or the like, which an exact zero can decide. */
  breaks: boolean;
}

const reduction = (op: Reduction, parameter: string): Builtin<MetricChecker> => ({
  parameters: [parameter],
  lower: ([arg], checker) => checker.reduce(op, checker.value(arg)),
});

class MetricChecker extends FormulaChecker {
  protected readonly functions: Map<string, Builtin<MetricChecker>> = new Map(
    Object.entries({
      ...COMPONENT_FUNCTIONS,
      ...VECTOR_FUNCTIONS,
      mean: reduction('mean', 'a'),
      highest: reduction('highest', 'a'),
      f: reduction('f', 'v'),
      F: reduction('F', 'v'),
    }),
  );
  readonly definitions: Definition[] = [];
  private readonly inputs = new Map<string, Expression>();

  reduce(op: Reduction, arg: Expression): Expression {
    const overAgents = op === 'mean' || op === 'highest';
    const perAgent = op === 'f' || (!overAgents && this.isPerAgent(arg));
    return this.define({ op, args: [arg], vector: overAgents && arg.vector, perAgent });
  }

  isPerAgent(expression: Expression): boolean {
    this.defineDots();
    return [...partsOf(expression)].some(
      (part) => part.op === 'variable' && this.definitions[part.variable.index].perAgent,
    );
  }

  protected isName(name: string): boolean {
    return Object.hasOwn(INPUTS, name);
  }

  protected lookUp(name: string, at: Position): Expression {
    const names = Object.keys(INPUTS);
    if (!this.isName(name)) this.unknownName(name, at, names, `A metric may use ${listed(names, 'and', 99)}.`);
    if (!this.inputs.has(name)) this.inputs.set(name, this.define({ input: name, ...INPUTS[name] }));
    return this.inputs.get(name)!;
  }

  private define(definition: Definition): Expression {
    const variable = this.builder.variable(definition.vector);
    this.definitions[variable.index] = definition;
    return read(variable);
  }

  /** `dot` and `norm` are those of rules, and leave their steps with the builder. */
  private defineDots(): void {
    for (const action of actionsOf(this.builder.steps.splice(0))) {
      if (action.op !== 'dot') continue;
      const perAgent = action.args.some((arg) => this.isPerAgent(arg));
      this.definitions[action.to.index] = { op: 'dot', args: action.args, vector: false, perAgent };
    }
  }
}

export function compileMetric(source: RuleSource): MetricProgram {
  const checker = new MetricChecker(new Builder(source));
  const formula = parseFormula(source);
  const value = checker.value(formula);
  const { builder, definitions } = checker;
  if (builder.shapeError) throw builder.shapeError;
  const perAgent = checker.isPerAgent(value);
  if (value.vector || perAgent) {
    const has = `${value.vector ? 'a vector' : 'a number'}${perAgent ? ' for each agent' : ''}`;
    const remedies = [
      value.vector && 'make a number of the vector with `norm` or `dot`',
      perAgent && 'join the agents with `mean(…)` or `highest(…)`',
    ];
    const remedy = `To mend it, ${remedies.filter(Boolean).join(', and ')}.`;
    builder.fail({ line: 1, column: 1 }, `a metric must be one number, and this is ${has}`, remedy);
  }
  const parts = formulasIn(formula);
  const named = parts.flatMap((part) => (part.kind === 'name' || part.kind === 'call' ? [part] : []));
  const valued = parts.flatMap((part) => (part.kind === 'call' && part.name === 'F' ? part.args : []));
  return {
    definitions,
    value,
    words: new Map(named.toReversed().map((part) => [part.name, part])),
    needsOptimum: named.some((part) => part.name === 'optimum' && !valued.includes(part)),
    breaks: [value, ...definitions.flatMap((one) => ('args' in one ? one.args : []))].some(hasBreaks),
  };
}

export interface MetricSetting {
  agents: number;
  dimension: number;
  /** F at each point, and f_i at one. */
  F(points: Float64Array[]): number[];
  f(agent: number, point: Float64Array): number;
}

/** Gives the metric as a function of its names' values. */
export function metricEvaluator(
  { definitions, value }: MetricProgram,
  setting: MetricSetting,
): (input: (name: string) => ArrayLike<number>) => number {
  const { agents, dimension } = setting;
  const values: ArrayLike<number>[] = [];

  /** Its values, for so many agents and components. */
  function tabulator(expression: Expression): (rows: number, width: number) => Float64Array {
    const evaluate = evaluatorOf(expression);
    const variables = [...partsOf(expression)].flatMap((part) => (part.op === 'variable' ? [part.variable] : []));
    const args = new Float64Array(definitions.length);
    const placeOf = ({ index, vector }: Variable, agent: number, c: number): number =>
      (definitions[index].perAgent ? agent * (vector ? dimension : 1) : 0) + (vector ? c : 0);
    return (rows, width) => {
      const table = new Float64Array(rows * width);
      for (let agent = 0; agent < rows; agent++) {
        for (let c = 0; c < width; c++) {
          for (const variable of variables) args[variable.index] = values[variable.index][placeOf(variable, agent, c)];
          table[agent * width + c] = evaluate(args);
        }
      }
      return table;
    };
  }

  function reducer({ op, args, vector, perAgent }: Extract<Definition, { op: Reduction }>): () => ArrayLike<number> {
    const [first, second] = args.map(tabulator);
    const [rows, width] = [perAgent ? agents : 1, vector ? dimension : 1];
    const points = (): Float64Array[] => {
      const table = first(rows, dimension);
      return Array.from({ length: rows }, (_, agent) => table.subarray(agent * dimension, (agent + 1) * dimension));
    };
    if (op === 'F') return () => setting.F(points());
    if (op === 'f') return () => points().map((point, agent) => setting.f(agent, point));
    if (op === 'dot') {
      return () => {
        const [a, sums] = [first(rows, dimension), new Float64Array(rows)];
        const b = args[0] === args[1] ? a : second(rows, dimension);
        for (let at = 0; at < a.length; at++) sums[Math.floor(at / dimension)] += a[at] * b[at];
        return sums;
      };
    }
    return () => {
      const table = first(agents, width);
      const joined = table.slice(0, width);
      for (let at = width; at < table.length; at++)
        joined[at % width] = op === 'mean' ? joined[at % width] + table[at] : Math.max(joined[at % width], table[at]);
      return op === 'mean' ? joined.map((sum) => sum / agents) : joined;
    };
  }

  const steps = definitions.map((one) => ('input' in one ? one.input : reducer(one)));
  const last = tabulator(value);
  return (input) => {
    steps.forEach((step, index) => (values[index] = typeof step === 'string' ? input(step) : step()));
    return last(1, 1)[0];
  };
}
