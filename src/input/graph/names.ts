import type { Graph } from '../../model/graph/graph.js';
import { quote } from '../../support/wording.js';
import { cellValue, isNumeral } from '../delimited/numbers.js';
import type { Digits } from './digits.js';

export interface NamedGraph {
  graph: Graph;
  /** Null where agents are known only by their numbers, from 0. */
  names: string[] | null;
  /** The file's entries, where it has them: each agent's on the diagonal, and each link's in the graph's order. */
  weights?: { own: Float64Array; links: Float64Array; digits?: Digits };
  /** For a sequence under `weights: file`, each link's weight in each round of the period. */
  roundWeights?: Float64Array;
}

/** Whether these are the numbers that NumPy, pandas and R give to rows and columns. */
export function isNumbering(cells: string[]): boolean {
  return [0, 1].some((first) => cells.every((cell, index) => cellValue(cell) === first + index));
}

/** Whether these are the names that R and MATLAB give to columns that have none. */
export function areDefaultNames(cells: string[]): boolean {
  return ['V', 'X', 'Var'].some((stem) => cells.every((cell, index) => cell === `${stem}${index + 1}`));
}

/** The plain spelling of a whole number, as 7 for 07, 7.0 or 7.00e+00; null for any other text. */
export function wholeNumber(text: string): string | null {
  if (/^(0|[1-9]\d*)$/.test(text)) return text;
  if (/^[+-]?\d{1,100}$/.test(text)) return String(BigInt(text));
  return /[.+]/.test(text) && isNumeral(text) && Number.isSafeInteger(Number(text)) ? String(Number(text)) : null;
}

export function nameOf(names: string[] | null, agent: number): string {
  if (!names) return String(agent);
  return wholeNumber(names[agent]) === names[agent] ? names[agent] : quote(names[agent]);
}

/** Finds an agent by its name, or by its number where no name is a number. */
export function agentFinder({ graph, names }: NamedGraph): (name: string | number) => number | undefined {
  const byName = new Map(names?.map((name, agent) => [name, agent]));
  const numbersAreNames = names?.some((name) => wholeNumber(name) !== null);
  return (name) => {
    const text = String(name).normalize();
    const whole = wholeNumber(text);
    if (whole === null || numbersAreNames) return byName.get(text) ?? byName.get(whole ?? text);
    return Number(whole) >= 0 && Number(whole) < graph.agents ? Number(whole) : undefined;
  };
}
