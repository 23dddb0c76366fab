// The command for programs. It reads one request, and answers with messages.
import { resolve } from 'node:path';
import type { Result } from '../analysis/result.js';
import { loadExperiment, type LoadedExperiment } from '../input/experiment/load.js';
import { applyOverrides } from '../input/experiment/overrides.js';
import { parseExperiment } from '../input/experiment/parse.js';
import { drawFigure, listFigures } from '../output/figures/figures.js';
import { convertSvg, missingLetters } from '../output/figures/render.js';
import { loadResult } from '../output/tables/read.js';
import { WHOLE } from '../run/shard.js';
import { runInFolder } from '../run/store/run.js';
import { writeAtomically } from '../support/atomic.js';
import type { Note } from '../support/notes.js';
import { emit } from '../support/supervised.js';
import { type CallRequest, parseRequest } from './call-request.js';
import type { CommandEvent } from './events.js';
import { located, readStandardInput, requestFor } from './experiment.js';
import { interruptible } from './interrupt.js';
import { withKeys } from './messages.js';

type Asking<Action> = Extract<CallRequest, { action: Action }>;

const told = new Set<string>();

function notify({ level, text }: Note): void {
  if (!told.has(text)) emit<CommandEvent>({ message: { type: 'note', level, text: withKeys(text) } });
  told.add(text);
}

async function experimentOf({ experiment, set }: Asking<'run'>): Promise<LoadedExperiment> {
  const overrides = Object.entries(set).map(([key, value]) => ({ key, value }));
  if (typeof experiment === 'string') return loadExperiment({ file: experiment }, overrides);
  const { input } = await applyOverrides(experiment, overrides);
  return { experiment: parseExperiment(input), folder: resolve(), locate: (error) => error };
}

async function run(request: Asking<'run'>): Promise<Result> {
  const loaded = await experimentOf(request);
  const running = runInFolder({
    ...requestFor(loaded, { ...request, set: [], figures: request.report ?? true }, ''),
    command: null,
    standIns: new Map(Object.entries(request.files)),
    shard: WHOLE,
    threads: request.threads,
    notify,
    onProgress: (progress) => emit<CommandEvent>({ progress }),
    interruptible,
  });
  const { result } = (await located(loaded, running))!;
  result.summary.notes.forEach(notify);
  return result;
}

async function draw({ folder, figure, format = 'svg', file }: Asking<'draw'>): Promise<Result> {
  const result = await loadResult(folder);
  const svg = new TextDecoder().decode(await drawFigure(result, figure));
  const { fontWarnings } = await import('../output/report/write.js');
  if (format !== 'svg') fontWarnings([{ missing: await missingLetters(svg) }]).forEach(notify);
  await writeAtomically(file, await convertSvg(svg, format));
  return result;
}

function perform(request: CallRequest): Promise<Result> {
  if (request.action === 'run') return run(request);
  return request.action === 'draw' ? draw(request) : loadResult(request.folder);
}

export async function callCommand(): Promise<void> {
  const result = await perform(parseRequest(await readStandardInput()));
  emit<CommandEvent>({ message: { type: 'result', figures: listFigures(result) } });
}
