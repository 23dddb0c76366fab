// The intermediate form as text, for scripts/passes.js and docs/architecture.md.
import { unknownKind } from '../support/exhaustive.js';
import type { Operator } from './operators.js';
import type { Stage } from './passes.js';
import { type Action, ALWAYS, type Expression, type Step, type Variable } from './program.js';

const SIGNS: Partial<Record<Operator, string>> = { add: '+', subtract: '-', multiply: '*', divide: '/' };

const nameOf = ({ name, index }: Variable): string => name ?? `t${index}`;
const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function printExpression(expression: Expression, isOperand = false): string {
  switch (expression.op) {
    case 'constant':
      return String(expression.value);
    case 'variable':
      return nameOf(expression.variable);
    case 'given':
      return expression.name;
    case 'sum':
      return `sum(${printExpression(expression.term)})`;
    case 'newest':
      return `newest(channel${expression.channel.index}, ${printExpression(expression.unheard)})`;
    case 'apply': {
      const sign = SIGNS[expression.operator];
      const args = expression.args.map((arg) => printExpression(arg, sign !== undefined));
      if (!sign) return `${expression.operator}(${args.join(', ')})`;
      return isOperand ? `(${args.join(` ${sign} `)})` : args.join(` ${sign} `);
    }
    default:
      return unknownKind(expression);
  }
}

function operandsOf(action: Action): string {
  switch (action.op) {
    case 'set':
    case 'send':
      return printExpression(action.value);
    case 'largest':
      return `${action.count} of ${nameOf(action.keys)}`;
    case 'dot':
      return action.args.map((arg) => printExpression(arg)).join(', ');
    case 'gradient':
      return `${action.sample}, at ${printExpression(action.at)}`;
    case 'losses':
      return `at ${printExpression(action.at)}`;
    case 'draw':
      return action.law;
    case 'charge':
      return `${action.bits} bits`;
    case 'take':
      return `channel${action.channel.index}`;
    default:
      return unknownKind(action);
  }
}

function printAction(action: Action): string {
  const target = 'to' in action ? nameOf(action.to) : `channel${action.channel.index}`;
  const guard = action.when === ALWAYS ? '' : `[${printExpression(action.when)}] `;
  return `${guard}${action.op} ${target} ← ${operandsOf(action)}`;
}

export function printSteps(steps: Step[]): string[] {
  return steps.flatMap((step) =>
    step.op === 'repeat' ? [`repeat ${step.times}:`, ...indented(printSteps(step.body))] : [printAction(step)],
  );
}

export function printStages(stages: Stage[]): string[] {
  return stages.flatMap((stage) => {
    if ('stages' in stage) return [`repeat ${stage.times}:`, ...indented(printStages(stage.stages))];
    return stage.actions.length === 0 ? [] : ['pass:', ...indented(printSteps(stage.actions))];
  });
}
