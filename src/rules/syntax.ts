// What the parser gives: a rule's structure, with its names not yet looked up.
import type { Position } from './source.js';

export type Formula = Position &
  (
    | { kind: 'number'; value: number }
    | { kind: 'name'; name: string }
    | { kind: 'operation'; name: string; args: Formula[] }
    | { kind: 'call'; name: string; args: Formula[] }
  );

export type Call = Extract<Formula, { kind: 'call' }>;

export type Statement = Position &
  (
    | { kind: 'assign'; name: string; value: Formula }
    | { kind: 'send'; name: string }
    | { kind: 'if'; condition: Formula; body: Statement[]; otherwise: Statement[] }
    | { kind: 'repeat'; times: Formula; body: Statement[] }
    | { kind: 'each'; body: Statement[] }
  );

export const SECTIONS = ['start', 'wake', 'sleep'] as const;
export type Section = (typeof SECTIONS)[number];

export interface Syntax {
  /** With their defaults. */
  options: Map<string, Position & { value: number }>;
  sections: Partial<Record<Section, Position & { body: Statement[] }>>;
}

/** These statements and all those inside them. */
export function statementsOf(body: Statement[]): Statement[] {
  return body.flatMap((one) => [
    one,
    ...statementsOf('body' in one ? one.body : []),
    ...statementsOf('otherwise' in one ? one.otherwise : []),
  ]);
}

/** This formula and all those inside it. */
export function formulasIn(formula: Formula): Formula[] {
  return [formula, ...('args' in formula ? formula.args.flatMap(formulasIn) : [])];
}

/** Every formula in these statements. */
export function formulasOf(body: Statement[]): Formula[] {
  return statementsOf(body)
    .flatMap((one) => (one.kind === 'assign' ? [one.value] : one.kind === 'if' ? [one.condition] : []))
    .flatMap(formulasIn);
}
