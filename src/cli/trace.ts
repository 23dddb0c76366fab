import { join } from 'node:path';
import { replaceableFiles, writeTrace } from '../output/trace/write.js';
import { traceExperiment, type ExperimentTraceOptions } from '../run/trace/experiment.js';
import { announce } from '../support/supervised.js';
import { counted } from '../support/wording.js';
import { folderName, loadArgument, located } from './experiment.js';
import type { ExperimentFlags } from './options.js';
import { describeFiles } from './outcome.js';
import { notePrinter, print } from './terminal.js';

type TraceFlags = ExperimentFlags & ExperimentTraceOptions & { trial: number };

export async function traceCommand(file: string, flags: TraceFlags): Promise<void> {
  const loaded = await loadArgument(file, flags.set);
  const { trial, figures, quiet } = flags;
  const folder = flags.out ?? join('results', `${folderName(loaded.experiment.name)}-trace-${trial}`);
  const earlier = await replaceableFiles(folder, flags.overwrite);
  const onNote = notePrinter(quiet);
  const trace = await located(
    loaded,
    traceExperiment(loaded.experiment, trial, { ...flags, folder: loaded.folder, onNote }),
  );
  if (earlier.length > 0) onNote({ level: 'info', text: `Replacing the earlier trace in ${folder}.` });
  announce('writing the trace');
  const files = await writeTrace(trace, folder, { earlier, figures });
  if (quiet) return;
  const { rounds, experiment, linearForm } = trace;
  const [from, to] = [rounds[0].k, rounds[rounds.length - 1].k];
  print(
    `Traced ${counted(rounds.length, 'round')} of ${experiment.algorithms[0].label} in trial ${trial}, k = ${from} to ${to}.`,
    describeFiles(
      folder,
      files.filter((path) => !/\.mtx$|rows\.csv$/.test(path)),
    ),
  );
  if (linearForm) {
    const { Ld, start } = linearForm;
    print(
      `Also M-${from}.mtx to M-${to}.mtx, of ${counted(start.rows, 'row')} each (Ld = ${Ld}), rows.csv and start.mtx.`,
    );
  }
}
