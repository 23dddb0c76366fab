import type { ColumnSource } from 'hyparquet-writer';
import type { Curve, Result } from '../../analysis/result.js';
import { columnNames, MEASURES, sweptCell, sweptKeys } from './table.js';

type Column = Omit<ColumnSource, 'name'>;

/** The table of curves.csv with typed columns. No spreadsheet runs its text, so that has no guarding apostrophe. */
export async function curvesParquet({ summary, curves }: Result): Promise<Uint8Array> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const repeated = <T>(value: (curve: Curve) => T): T[] =>
    curves.flatMap((curve) => new Array<T>(curve.k.length).fill(value(curve)));

  const swept = (key: string): Column => {
    const values = summary.cases.map(({ parameters }) => parameters[key]).filter((value) => value !== null);
    const asGiven = (): unknown[] => repeated(({ parameters }) => parameters[key]);
    if (values.every((value) => typeof value === 'boolean')) return { type: 'BOOLEAN', data: asGiven() };
    if (values.every((value) => typeof value === 'number')) {
      return { type: values.every((value) => value === (value | 0)) ? 'INT32' : 'DOUBLE', data: asGiven() };
    }
    return { type: 'STRING', data: repeated(({ parameters }) => String(sweptCell(parameters[key]))) };
  };
  const columns: Column[] = [
    ...sweptKeys(summary).map(swept),
    { type: 'STRING', data: repeated((curve) => curve.algorithm) },
    { type: 'STRING', data: repeated((curve) => curve.metric) },
    ...MEASURES.map(([, field]): Column => ({ type: 'DOUBLE', data: curves.flatMap((curve) => curve[field]) })),
    { type: 'INT32', data: repeated((curve) => curve.trials) },
    { type: 'INT32', data: curves.flatMap((curve) => curve.diverged) },
  ];
  return new Uint8Array(
    parquetWriteBuffer({
      columnData: columnNames(summary).map((name, index) => ({ name, ...columns[index] })),
      kvMetadata: [{ key: 'experiment', value: JSON.stringify(summary.experiment) }],
    }),
  );
}
