// What a researcher waits for: the whole process, from reading the data to the tuned comparison, and again after an edit.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Summary } from '../dist/index.js';
import { findPython, NO_PYTHON } from './numpy.js';
import { type Section, timeSideBySide } from './section.js';
import { CENSUS } from './shapes.js';

const TUNE = { 'step.size': [0.003, 0.01, 0.03, 0.1, 0.3, 1] };

/** What bench/study.py does. */
function studyOf(file: string, ...more: object[]): object {
  return {
    trials: 5,
    iterations: 5000,
    firstIteration: 0,
    graph: { kind: 'cycle', agents: 16 },
    start: 'zeros',
    problem: { kind: 'logistic', regularization: 0.001, data: { file } },
    noise: { kind: 'minibatch', size: 8 },
    step: { decay: 0 },
    algorithms: [...['dgd', 'gradient-tracking', 'exact-diffusion'].map((kind) => ({ kind, tune: TUNE })), ...more],
    metrics: ['gap'],
    statistics: { window: 50, batches: 5 },
  };
}

function momentumRule(momentum: number): string {
  return `start:\n  z = z0\n  v = 0 * z0\nwake:\n  v = ${momentum} * v + grad(z)\n  z = mix(z) - step * v\n`;
}

function runStudy(folder: string, study: object, ...flags: string[]): Summary {
  const [file, out] = [join(folder, 'study.json'), join(folder, 'out')];
  writeFileSync(file, JSON.stringify(study));
  execFileSync(process.execPath, ['bin/rasgp.cjs', 'run', file, '--out', out, '--threads', '1', '--quiet', ...flags]);
  return JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')) as Summary;
}

export const wholeJob: Section = async ({ scratch, repeats }) => {
  const title = 'Seconds for a whole process that tunes and compares three methods on one thread';
  const python = findPython();
  if (!python) return { title, rows: [], note: NO_PYTHON };
  const data = CENSUS.write(scratch);
  const edited = mkdtempSync(join(scratch, 'edited-'));
  let edits = 0;
  const edit = (): Summary => {
    writeFileSync(join(edited, 'mine.rule'), momentumRule(0.5 + edits++ / 1000));
    return runStudy(edited, studyOf(data, { rule: 'mine.rule', step: { size: 0.03 } }));
  };
  const others = (): string => readFileSync(join(edited, 'out/curves.csv'), 'utf8').replace(/^mine,.*\n/gm, '');
  edit();
  const before = others();
  let summary: Summary | undefined;
  const tasks = {
    'study.py': () => execFileSync(python, ['bench/study.py', data]),
    'rasgp, without figures': () =>
      (summary = runStudy(mkdtempSync(join(scratch, 'whole-')), studyOf(data), '--no-figures')),
    'rasgp after editing a fourth rule, with figures': edit,
  };
  const seconds = await timeSideBySide(Object.values(tasks), repeats);
  if (others() !== before) throw new Error('the edit changed the other curves');
  const phases = Object.entries(summary!.seconds).map(([phase, took]) => `${phase} ${took.toFixed(2)}`);
  return {
    title,
    rows: Object.keys(tasks).map((job, at) => ({
      job,
      seconds: seconds[at],
      'times study.py': seconds[0] / seconds[at],
    })),
    note: `Seconds in the last run without figures: ${phases.join(', ')}.`,
  };
};
