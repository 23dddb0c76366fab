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
  );

export const SECTIONS = ['start', 'wake', 'sleep'] as const;
export type Section = (typeof SECTIONS)[number];

export interface Syntax {
  /** With their defaults. */
  options: Map<string, Position & { value: number }>;
  sections: Partial<Record<Section, Position & { body: Statement[] }>>;
}
