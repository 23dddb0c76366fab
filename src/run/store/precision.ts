import type { BackendInfo } from '../../model/backend-info.js';
import { type Choice, choosePrecision } from '../audit/choose.js';
import { checkFolder } from './folder.js';
import { readManifest } from './manifest.js';
import { listPieces, readPiece } from './pieces.js';
import type { PlannedRequest, Request } from './request.js';

/** For a folder that has lost its manifest. */
async function backendOfPieces(folder: string): Promise<Pick<BackendInfo, 'name' | 'precision'> | undefined> {
  for (const name of await listPieces(folder)) {
    const piece = await readPiece(name);
    if (typeof piece !== 'string') return piece.backend;
  }
}

/** A folder keeps the precision in which it was begun, and what its audits found. */
export async function choosePrecisionIn(request: Request, { plan, manifestFor }: PlannedRequest): Promise<Choice> {
  const { folder, overwrite, backend: name = 'wasm', precision: asked = 'auto' } = request;
  if (overwrite || name === 'auto' || name === 'reference') return choosePrecision(plan, request);
  const stored = await readManifest(folder);
  const saved = typeof stored === 'string' ? await backendOfPieces(folder) : stored.backend;
  if (!saved) return choosePrecision(plan, request);
  const precision = asked === 'auto' ? (saved.name === name ? saved.precision : 'f32') : asked;
  // A run that will be refused should not be audited first.
  await checkFolder(folder, manifestFor({ name, precision, threads: 1 }, 1));
  return choosePrecision(plan, { ...request, precision }, typeof stored === 'string' ? undefined : stored.audit);
}
