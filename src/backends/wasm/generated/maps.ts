// An objective's formulas as functions that go along an array of vectors. The kernel calls them through its table.
import { argument, Terms } from '../../../rules/calculus.js';
import { OPERATORS, takesCondition } from '../../../rules/operators.js';
import { type Expression, partsOf } from '../../../rules/program.js';
import { lossFormulaOf } from '../../../model/problem/losses.js';
import type { DataProblem } from '../../../model/problem/problem.js';
import { isPlainRidge, smoothPart } from '../../../model/problem/regularizer.js';
import { type Code, I32, local } from '../binary.js';
import { bits } from './encoding.js';
import type { GeneratedModule } from './module.js';
import { FunctionWriter } from './writer.js';

/** For each vector of the array, argument i lies i·`apart` bytes on, and so does result i, where it has a formula. */
export function addMap(module: GeneratedModule, name: string, apart: number, results: (Expression | null)[]): void {
  const write = new FunctionWriter(module, [I32, I32]);
  write.loop(local(0).get, module.vectorBytes, local(1).get, (at) => {
    const [values, parts] = [new Map<Expression, Code>(), new Set<Expression>()];
    const isCondition = (part: Expression): boolean => part.op === 'apply' && !!OPERATORS[part.operator].isCondition;
    const as = (wantsMask: boolean, part: Expression): Code => {
      const code = values.get(part)!;
      if (wantsMask === isCondition(part)) return code;
      return wantsMask ? write.real('unequal', code, write.constant(0)) : bits.and(code, write.constant(1));
    };
    for (const result of results) if (result) partsOf(result, parts);
    for (const part of parts) {
      if (part.op === 'constant') values.set(part, write.constant(part.value));
      if (part.op === 'variable') values.set(part, write.keep(bits.load(at, part.variable.index * apart)));
      if (part.op !== 'apply') continue;
      const args = part.args.map((arg, place) => as(takesCondition(part.operator, place), arg));
      values.set(part, write.keep(OPERATORS[part.operator].wasm(write, ...args)));
    }
    results.forEach((result, place) => result && write.emit(bits.store(at, place * apart, as(false, result))));
  });
  write.finish(name);
}

/** Adds those that the kernel lacks for this problem, and returns their names, which are those of its settings. */
export function addObjectiveMaps(module: GeneratedModule, problem: DataProblem, needsValues: boolean): string[] {
  const { kernel } = module;
  const { regularizer } = problem;
  const terms = new Terms();
  const names: string[] = [];
  const add = (name: string, apart: number, ...results: (Expression | null)[]): void => {
    addMap(module, name, apart, results);
    names.push(name);
  };
  if (problem.loss) add('slopeMap', kernel.get('TARGETS'), terms.derivative(problem.loss.value));
  if (needsValues) add('valueMap', kernel.get('TARGETS'), lossFormulaOf(problem));
  if (isPlainRidge(regularizer)) return names;
  const slope = terms.derivative(smoothPart(regularizer, 1 / kernel.get('agents')));
  add(
    'regularizerMap',
    kernel.get('gradients') - kernel.get('estimates'),
    null,
    terms.apply('add', argument(1), slope),
  );
  return names;
}
