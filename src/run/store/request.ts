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
import type { PilotOptions } from '../tuning/pilots.js';
import { tunePlan, untuned } from '../tuning/tune.js';
import { following } from './edits.js';
import { type Findings, keepFindings, readFindings } from './findings.js';
import { checkFolder, refuseFile } from './folder.js';
import { recordHashes } from './inputs.js';
import { readManifest, storedJobs, type Manifest } from './manifest.js';
import { readOptima } from './optima.js';
import { ParsedData } from './parsed.js';
import { listPieces, type PieceName, readPiece } from './pieces.js';
import { withStoredIds } from './wordings.js';

/** An experiment that is to be run into a folder. */
export interface Request extends PrecisionOptions, Pick<PilotOptions, 'onTuning'> {
  experiment: Experiment;
  /** What the experiment's paths are relative to. */
  inputFolder: string;
  /** The files to read in the place of some of those paths. */
  standIns?: Map<string, string>;
  folder: string;
  overwrite?: boolean;
  /** Whether the folder must be left as it is. */
  readOnly?: boolean;
  figures: boolean;
  command: string | null;
  notify: Notify;
}

export interface PlannedRequest {
  plan: Plan;
  files: InputFiles & { parsed: ParsedData };
  /** The back end of the folder's saved work, if it has any. */
  begunOn?: BackendInfo;
  /** What the folder's audits have found. */
  audit?: AuditRecord;
  /** The time that this process spent on tuning. */
  tuningSeconds: number;
  keep(findings: Findings): Promise<void>;
  manifestFor(backend: BackendInfo, shards: number, audit?: AuditRecord): Manifest;
}

/** A folder without saved work is checked against no back end. */
const ANY_BACKEND: BackendInfo = { name: 'wasm', precision: 'f32', threads: 1 };

/** What a request comes to in a folder that was begun on `saved`. */
export function backendAfter(saved: BackendInfo, { backend = 'wasm', precision = 'auto' }: Request): BackendInfo {
  const name = backend === 'auto' ? saved.name : backend;
  const usual = name === saved.name ? saved.precision : name === 'reference' ? 'f64' : 'f32';
  return { name, precision: precision === 'auto' ? usual : precision, threads: 1 };
}

/** For a folder that has lost its manifest. */
async function backendOfPieces(pieces: PieceName[]): Promise<BackendInfo | undefined> {
  for (const name of pieces) {
    const piece = await readPiece(name);
    if (typeof piece !== 'string') return { ...piece.backend, threads: 1 };
  }
}

/** Those of the jobs whose trials rest on a choice of rasgp 0.2.0 that was lost with the manifest. */
async function tunedExhaustively(ids: string[], pieces: PieceName[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const name of pieces.filter(({ job }) => ids.includes(job))) {
    const piece = await readPiece(name);
    if (typeof piece !== 'string' && piece.origins.some(({ version }) => version === '0.2.0')) found.add(name.job);
  }
  return found;
}

/** Plans and tunes, with all that the folder has done already. */
export async function planRequest(request: Request): Promise<PlannedRequest> {
  const { folder, overwrite, readOnly } = request;
  checkAdapterOption(request);
  await refuseFile(folder);
  const hashes = new Map<string, string>();
  const sources = overwrite ? [] : [folder];
  const files = {
    ...recordHashes(diskFiles(request.inputFolder, request.standIns), hashes),
    optima: await readOptima(sources),
    parsed: new ParsedData(sources),
  };
  const fresh = await planExperiment(request.experiment, files, request.notify);
  const found = overwrite ? 'absent' : await readManifest(folder);
  const stored = typeof found === 'string' ? null : found;
  const pieces = overwrite ? [] : await listPieces(folder);
  const { plan, wordings } = await withStoredIds(fresh, folder, stored);
  const manifestOf = (backend: BackendInfo, shards: number, findings?: Findings): Manifest => {
    const wanted = {
      experiment: plan.experiment,
      inputs: Object.fromEntries(hashes),
      inputFolder: relative(folder, request.inputFolder),
      backend,
      jobs: storedJobs(plan),
      shards,
      command: request.command,
      wordings,
    };
    return following({ ...wanted, ...findings }, stored, pieces);
  };
  const begunOn = stored?.backend ?? (await backendOfPieces(pieces));
  // A run that will be refused should not be tuned or audited first, nor leave a trace.
  const draft = manifestOf(backendAfter(begunOn ?? ANY_BACKEND, request), 1);
  if (!overwrite) await checkFolder(folder, draft);

  const { tuning: earlier, audit } = overwrite ? ({} as Findings) : await readFindings(folder, stored);
  const keep = async (findings: Findings): Promise<void> => void (readOnly || (await keepFindings(folder, findings)));
  const exhaustive = await tunedExhaustively(
    untuned(plan, earlier).map(({ id }) => id),
    pieces,
  );
  const started = performance.now();
  const tuned = await tunePlan(plan, request, { earlier, exhaustive, keep: (tuning) => keep({ tuning }) });
  return {
    plan: tuned.plan,
    files,
    begunOn,
    // What stood in the audit's way may have gone with a job.
    audit: audit && draft.kept ? { ...audit, obstacle: undefined } : audit,
    tuningSeconds: tuned.record === earlier ? 0 : (performance.now() - started) / 1000,
    keep,
    manifestFor: (backend, shards, record) => manifestOf(backend, shards, { tuning: tuned.record, audit: record }),
  };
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
