// The operators, and a problem's loss and regularizer, as WGSL functions.
import { lossFormulaOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import { smoothPart } from '../../model/problem/regularizer.js';
import { Terms } from '../../rules/calculus.js';
import { OPERATORS } from '../../rules/operators.js';
import { type Expression, partsOf } from '../../rules/program.js';

export function float(value: number): string {
  if (Math.abs(Math.fround(value)) < Infinity) return `${Math.fround(value).toExponential()}f`;
  // WGSL has no literal for these, and refuses a constant expression that gives one.
  return `bitcast<f32>(${new Uint32Array(Float32Array.of(value).buffer)[0]}u ^ dispatch.zero)`;
}

function functionOf(name: string, parameters: string[], body: string): string {
  return `fn ${name}(${parameters.map((one) => `${one}: vec4f`).join(', ')}) -> vec4f { ${body} }\n`;
}

export const OPERATOR_CODE = Object.entries(OPERATORS)
  .map(([name, { parameters, wgsl }]) => functionOf(`${name}Of`, parameters, wgsl))
  .join('');

function formulaFunction(name: string, parameters: string[], formula: Expression): string {
  const names = new Map<Expression, string>();
  let body = '';
  for (const part of partsOf(formula)) {
    if (part.op === 'constant') names.set(part, `vec4f(${float(part.value)})`);
    if (part.op === 'variable') names.set(part, parameters[part.variable.index]);
    if (part.op !== 'apply') continue;
    body += `let part${names.size} = ${part.operator}Of(${part.args.map((arg) => names.get(arg)).join(', ')}); `;
    names.set(part, `part${names.size}`);
  }
  return functionOf(name, parameters, `${body}return ${names.get(formula)};`);
}

/** The slope of a written loss, and that of the share of the regularizer which each of so many agents has. */
export function slopesOf({ loss, regularizer }: DataProblem, agents: number): Expression[] {
  const terms = new Terms();
  return [smoothPart(regularizer, 1 / agents), ...(loss ? [loss.value] : [])].map((one) => terms.derivative(one));
}

export function objectiveCode(problem: DataProblem, agents: number): string {
  const [regularizer, loss] = slopesOf(problem, agents);
  return [
    formulaFunction('regularizerSlope', ['z'], regularizer),
    formulaFunction('lossValue', ['x', 'b'], lossFormulaOf(problem)),
    loss ? formulaFunction('writtenSlope', ['x', 'b'], loss) : '',
  ].join('');
}
