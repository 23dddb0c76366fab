import { join } from 'node:path';
import type { Result } from '../analysis/result.js';
import { instancesOf } from '../input/experiment/instances.js';
import { loadExperiment, type LoadedExperiment } from '../input/experiment/load.js';
import { expandSweep } from '../input/experiment/sweep.js';
import { PAPER_FIGURES, paperExperiment, quickOverrides } from '../paper/experiments.js';
import { jobIds } from '../run/store/identity.js';
import { readManifest } from '../run/store/manifest.js';
import { listPieces, readPiece } from '../run/store/pieces.js';
import { namesIn } from '../run/store/record.js';
import { InputError } from '../support/errors.js';
import { sha256 } from '../support/sha256.js';
import { announce } from '../support/supervised.js';
import { folderName, repeatCommand } from './experiment.js';
import type { RunFlags } from './options.js';
import { figuresUnder } from './reproduction.js';
import { runAndPrint } from './run.js';
import { notePrinter, print } from './terminal.js';

interface ReproduceFlags extends RunFlags {
  quick?: boolean;
}

interface Figure {
  loaded: LoadedExperiment;
  /** Whether it goes without a metric, to suit its folder. */
  isNarrowed: boolean;
}

const NARROWED =
  "This folder's trials did not measure `agent-error`, so it is continued without, and the theorem's claims are not " +
  'tested. To test them, choose another folder with --out, or add --overwrite.';

/** Each variant has a folder of its own, so that trying one never meets, or costs, the results of another. */
function defaultFolder({ quick, backend, precision, set = [] }: ReproduceFlags): string {
  const changes = set.join('-');
  const isSpelled = folderName(changes) === changes;
  const parts = [
    'paper',
    quick && 'quick',
    backend !== 'wasm' && backend,
    precision === 'f64' && backend !== 'reference' && precision,
    changes && (isSpelled ? changes : `${folderName(changes)}-${sha256(changes).slice(0, 6)}`),
  ];
  return join('results', parts.filter(Boolean).join('-'));
}

/** Whether the folder was begun with these metrics, by its manifest or else by the names of its pieces. */
async function wasBegunWith({ experiment }: LoadedExperiment, folder: string): Promise<boolean> {
  const stored = await readManifest(folder);
  if (typeof stored !== 'string') return stored.experiment.metrics.join() === experiment.metrics.join();
  const ids = expandSweep(experiment).flatMap((one) => jobIds({ ...one, ...instancesOf(one.experiment)[0] }));
  return (await listPieces(folder)).some(({ job }) => ids.includes(job));
}

/** How many trials the folder was begun with, by its manifest or else by its pieces. */
async function trialsBegun(folder: string): Promise<number> {
  const stored = await readManifest(folder);
  if (typeof stored !== 'string') return stored.experiment.trials;
  let trials = 0;
  for (const name of await listPieces(folder)) {
    const piece = await readPiece(name);
    if (typeof piece !== 'string') for (const { end } of piece.trials.ranges()) trials = Math.max(trials, end);
  }
  return trials;
}

/** Saved trials cannot gain a metric, so a folder that was begun with `error` alone is continued with it. */
async function loadFigure(name: string, root: string, flags: ReproduceFlags): Promise<Figure> {
  const begun = flags.quick && !flags.overwrite ? await trialsBegun(join(root, name)) : 0;
  const overrides = [...(flags.quick ? quickOverrides(name, begun) : []), ...(flags.set ?? [])];
  const source = { text: paperExperiment(name), name };
  const whole = await loadExperiment(source, overrides);
  const narrow = await loadExperiment(source, ['metrics=[error]', ...overrides]);
  const differs = narrow.experiment.metrics.length < whole.experiment.metrics.length;
  const isNarrowed = differs && !flags.overwrite && (await wasBegunWith(narrow, join(root, name)));
  return { loaded: isNarrowed ? narrow : whole, isNarrowed };
}

/** The result that an earlier call left for this figure, if it is the one that these flags ask for. */
async function earlierResult(name: string, root: string, flags: ReproduceFlags): Promise<Result | null> {
  const folder = join(root, name);
  const stored = await readManifest(folder);
  if (typeof stored === 'string' || stored.backend.name !== (flags.backend ?? 'wasm')) return null;
  try {
    const { experiment } = (await loadFigure(name, root, { ...flags, overwrite: false })).loaded;
    if (JSON.stringify(stored.experiment) !== JSON.stringify(experiment)) return null;
    return await (await import('../output/tables/read.js')).loadResult(folder);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

async function refuseForeignReport(root: string): Promise<void> {
  if (!(await namesIn(root)).includes('report.html') || (await figuresUnder(root)).length > 0) return;
  const remedy = 'Choose another folder with --out, or add --overwrite to replace it.';
  throw new InputError(root, 'it holds a report.html that no reproduction wrote', remedy);
}

export async function reproduceCommand(figures: string[], flags: ReproduceFlags): Promise<void> {
  const names: readonly string[] = figures.length > 0 ? [...new Set(figures)] : PAPER_FIGURES;
  const root = flags.out ?? defaultFolder(flags);
  const commandFor = (some: string[]): string =>
    repeatCommand(['reproduce', ...some, ...(flags.quick ? ['--quick'] : [])], flags);
  // A misspelt last name should not be found after the first figures' minutes.
  const experiments = await Promise.all(names.map(async (name) => loadFigure(name, root, flags)));
  if (flags.figures && !flags.overwrite) await refuseForeignReport(root);

  const fresh = new Map<string, Result | null>();
  for (const [index, name] of names.entries()) {
    if (index > 0 && !flags.quiet) print('');
    notePrinter(flags.quiet)({ level: 'info', text: `${name} (${index + 1} of ${names.length})` });
    const { loaded, isNarrowed } = experiments[index];
    if (isNarrowed) notePrinter(flags.quiet)({ level: 'info', text: NARROWED });
    fresh.set(name, await runAndPrint(loaded, { ...flags, out: join(root, name) }, commandFor([name])));
  }
  if (!flags.figures || [...fresh.values()].includes(null)) return;

  announce('drawing the report');
  const results: { name: string; result: Result }[] = [];
  for (const name of PAPER_FIGURES) {
    const result = fresh.get(name) ?? (await earlierResult(name, root, flags));
    if (result) results.push({ name, result });
  }
  const command = commandFor(results.length === PAPER_FIGURES.length ? [] : results.map(({ name }) => name));
  const report = await (await import('../output/report/write.js')).writeReproductionReport(results, root, command);
  if (!flags.quiet) print('', `The figures, and whether the paper's claims held: ${report}`);
}
