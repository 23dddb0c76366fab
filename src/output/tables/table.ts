import type { Curve, Result, Summary } from '../../analysis/result.js';
import type { CaseParameters } from '../../input/experiment/schema.js';
import { type Cell, csvRow } from './csv.js';

/** The columns that hold a real number for each window, and the fields of a Curve that they come from. */
export const MEASURES = [
  ['k', 'k'],
  ['estimate', 'estimate'],
  ['batch_sd', 'batchSd'],
  ['ci_low', 'ciLow'],
  ['ci_high', 'ciHigh'],
  ['mean', 'mean'],
  ['se', 'se'],
] as const;
const FIXED_COLUMNS = ['algorithm', 'metric', ...MEASURES.map(([column]) => column), 'trials', 'diverged'];

export function sweptKeys({ experiment }: Summary): string[] {
  return Object.keys(experiment.sweep);
}

/** A swept `trials` would repeat a column's name, so it becomes `sweep.trials`. */
export function columnNames(summary: Summary): string[] {
  return [...sweptKeys(summary).map((key) => (FIXED_COLUMNS.includes(key) ? `sweep.${key}` : key)), ...FIXED_COLUMNS];
}

export function sweptCell(value: CaseParameters[string]): Cell {
  return typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);
}

/** The cells that say which curve a row belongs to. */
export function identityCells(keys: string[], curve: Pick<Curve, 'parameters' | 'algorithm' | 'metric'>): Cell[] {
  return [...keys.map((key) => sweptCell(curve.parameters[key])), curve.algorithm, curve.metric];
}

/** curves.csv, a curve at a time: the whole may be longer than a string can be. */
export function* curvesCsv({ summary, curves }: Result): Generator<string> {
  yield csvRow(columnNames(summary));
  for (const curve of curves) {
    const identity = identityCells(sweptKeys(summary), curve);
    const row = (window: number): string =>
      csvRow([...identity, ...MEASURES.map(([, field]) => curve[field][window]), curve.trials, curve.diverged[window]]);
    yield curve.k.map((_, window) => row(window)).join('');
  }
}
