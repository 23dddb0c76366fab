import { relative } from 'node:path';
import { checkAdapterOption } from '../../backends/open.js';
import { diskFiles } from '../../input/disk.js';
import type { Experiment } from '../../input/experiment/schema.js';
import type { InputFiles } from '../../input/files.js';
import type { BackendInfo } from '../../model/backend-info.js';
import type { Notify } from '../../support/notes.js';
import type { PrecisionOptions } from '../audit/choose.js';
import type { AuditRecord } from '../audit/record.js';
import type { Plan } from '../plan-types.js';
import { planExperiment } from '../plan.js';
import { tunePlan, untuned } from '../tuning/tune.js';
import { checkFolder } from './folder.js';
import { recordHashes } from './inputs.js';
import { readManifest, storedJobs, type Manifest } from './manifest.js';
import { readOptima } from './optima.js';

/** An experiment that is to be run into a folder. */
export interface Request extends PrecisionOptions {
  experiment: Experiment;
  /** What the experiment's paths are relative to. */
  inputFolder: string;
  /** The files to read in the place of some of those paths. */
  standIns?: Map<string, string>;
  folder: string;
  overwrite?: boolean;
  figures: boolean;
  command: string | null;
  notify: Notify;
}

export interface PlannedRequest {
  plan: Plan;
  files: InputFiles;
  manifestFor(backend: BackendInfo, shards: number, audit?: AuditRecord): Manifest;
}

export async function planRequest(request: Request): Promise<PlannedRequest> {
  checkAdapterOption(request);
  const hashes = new Map<string, string>();
  const optima = await readOptima(request.overwrite ? [] : [request.folder]);
  const files = { ...recordHashes(diskFiles(request.inputFolder, request.standIns), hashes), optima };
  const plan = await planExperiment(request.experiment, files, request.notify);
  const manifestFor = (backend: BackendInfo, shards: number, audit?: AuditRecord): Manifest => ({
    experiment: plan.experiment,
    inputs: Object.fromEntries(hashes),
    inputFolder: relative(request.folder, request.inputFolder),
    backend,
    jobs: storedJobs(plan),
    shards,
    command: request.command,
    audit,
  });
  const stored = request.overwrite || untuned(plan).size === 0 ? 'absent' : await readManifest(request.folder);
  // A run that will be refused should not be tuned first.
  if (typeof stored !== 'string') await checkFolder(request.folder, manifestFor(stored.backend, 1));
  const tuned = await tunePlan(plan, request, typeof stored === 'string' ? undefined : stored.tuning);
  return { plan: tuned.plan, files, manifestFor: (...args) => ({ ...manifestFor(...args), tuning: tuned.record }) };
}

/** Back ends round differently, so `auto` stays with the one that began the folder's work. */
export async function withSavedBackend<Asked extends Request>(request: Asked): Promise<Asked> {
  if (request.backend !== 'auto' || request.overwrite) return request;
  const stored = await readManifest(request.folder);
  if (typeof stored === 'string') return request;
  const { name } = stored.backend;
  request.notify({ level: 'info', text: `Staying with the ${name} back end, which began this run.` });
  return { ...request, backend: name };
}
