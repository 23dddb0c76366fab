import { join } from 'node:path';
import type { Curve, Result, Summary } from '../../analysis/result.js';
import { parseExperiment } from '../../input/experiment/parse.js';
import { expandSweep } from '../../input/experiment/sweep.js';
import { labelOf } from '../../model/metrics.js';
import { windowEndsOf } from '../../model/windows.js';
import { codeOf } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import { readFile } from '../../support/patient-fs.js';
import { cellText } from './csv.js';
import { summarySchema } from './summary-schema.js';
import { columnNames, identityCells, MEASURES, sweptKeys } from './table.js';

const NUMBER = /^(-?(\d+\.?\d*(e[+-]?\d+)?|Infinity)|NaN)$/i;

function damaged(place: string, reason: string): InputError {
  return new InputError(
    place,
    reason,
    'The file is damaged, edited or from a later rasgp. Run the experiment again to rewrite it.',
  );
}

async function readText(path: string): Promise<string> {
  try {
    return new TextDecoder().decode(await readFile(path));
  } catch (error) {
    const absent = ['ENOENT', 'ENOTDIR'].includes(codeOf(error));
    throw new InputError(
      path,
      absent ? 'there is no such file' : `it cannot be read (${(error as Error).message})`,
      'Name the folder of a finished run; `rasgp status` says whether a run has finished.',
    );
  }
}

function parseSummary(text: string, path: string): Summary {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text) as typeof json;
  } catch {
    throw damaged(path, 'it is not valid JSON');
  }
  if (typeof json?.format === 'number' && json.format > 1) {
    const reason = `it has format ${json.format}, and this version of rasgp reads only format 1`;
    throw new InputError(path, reason, 'Upgrade rasgp.');
  }
  const { data, error } = summarySchema.safeParse(json);
  if (error) throw damaged(path, `${error.issues[0].path.join('.') || 'the summary'} is missing or of the wrong type`);
  try {
    return { ...data, experiment: parseExperiment(data.experiment) };
  } catch (error) {
    throw error instanceof InputError
      ? damaged(path, `its experiment is wrong at ${error.place}: ${error.reason}`)
      : error;
  }
}

/** The curves that the summary promises, still empty, each with its number of windows. */
function expectedCurves(summary: Summary, path: string): { curve: Curve; windows: number }[] {
  const cases = expandSweep(summary.experiment);
  const agree = ({ experiment }: (typeof cases)[number], index: number): boolean =>
    experiment.algorithms.length === summary.cases[index].algorithms.length;
  if (cases.length !== summary.cases.length || !cases.every(agree)) {
    throw damaged(path, 'its cases are not those of its experiment');
  }
  return cases.flatMap(({ experiment }, index) => {
    const { parameters, algorithms } = summary.cases[index];
    const windows = windowEndsOf(experiment).length;
    return algorithms.flatMap(({ label }) =>
      experiment.metrics.map((metric) => {
        const columns = { k: [], estimate: [], batchSd: [], ciLow: [], ciHigh: [], mean: [], se: [], diverged: [] };
        return { curve: { parameters, algorithm: label, metric: labelOf(metric), trials: 0, ...columns }, windows };
      }),
    );
  });
}

/** Reads a finished result from its curves.csv and summary.json. */
export async function loadResult(folder: string): Promise<Result> {
  const summaryPath = join(folder, 'summary.json');
  const summary = parseSummary(await readText(summaryPath), summaryPath);
  const expected = expectedCurves(summary, summaryPath);
  const path = join(folder, 'curves.csv');
  const text = await readText(path);
  const header = columnNames(summary);
  let line = 1;
  let filling = 0;

  const readRow = (cells: string[]): void => {
    const place = `${path}:${line}`;
    if (line === 1) {
      if (header.map(cellText).join() === cells.join()) return;
      throw damaged(place, `the columns should be ${header.join(',')}`);
    }
    if (cells.length !== header.length) throw damaged(place, `it has ${cells.length} cells, not ${header.length}`);
    if (filling === expected.length) throw damaged(place, 'there are more rows than summary.json accounts for');
    const { curve, windows } = expected[filling];
    const identity = identityCells(sweptKeys(summary), curve).map(cellText);
    if (identity.some((cell, column) => cell !== cells[column])) {
      throw damaged(place, `by summary.json this row should begin ${JSON.stringify(identity.join(','))}`);
    }
    const numbers = cells.slice(identity.length).map((cell, column) => {
      if (NUMBER.test(cell)) return Number(cell);
      throw damaged(place, `${header[identity.length + column]} is not a number`);
    });
    if (!(numbers[0] > (curve.k.at(-1) ?? 0) && numbers[0] < Infinity)) throw damaged(place, 'k is out of order');
    MEASURES.forEach(([, field], column) => curve[field].push(numbers[column]));
    curve.trials = numbers[MEASURES.length];
    curve.diverged.push(numbers[MEASURES.length + 1]);
    if (curve.k.length === windows) filling++;
  };

  const { default: Papa } = await import('papaparse');
  Papa.parse<string[]>(text, {
    delimiter: ',',
    // Left to guess, the parser takes a carriage return inside a label for the line end.
    newline: /^[^\n]*\r\n/.test(text) ? '\r\n' : '\n',
    step: ({ data: cells }) => {
      if (cells.join() !== '') readRow(cells);
      line += cells.join().split('\n').length;
    },
  });
  if (filling < expected.length || !text.endsWith('\n')) throw damaged(path, 'it ends before its last row does');
  return { summary, curves: expected.map(({ curve }) => curve) };
}
