import { TrialSet } from '../../analysis/statistics/trial-set.js';
import { announce } from '../../support/supervised.js';
import { jobsById, pendingOf, type Manifest } from './manifest.js';
import { piecePath, readPiece, type Piece, type PieceName } from './pieces.js';

export interface Fault {
  name: PieceName;
  kind: 'damaged' | 'repeated' | 'foreign';
}

export interface SavedWork {
  /** Each job's trials in the sound pieces. */
  done: Map<string, TrialSet>;
  /** Pieces that were joined into a whole one, and would have been removed next. */
  leftovers: PieceName[];
  faults: Fault[];
}

const FAULT_TEXT: Record<Fault['kind'], string> = {
  damaged: 'is damaged',
  repeated: 'is repeated: another file holds some of the same trials',
  foreign: 'is foreign: it comes from another experiment, back end or precision',
};

export function describeFault({ name, kind }: Fault): string {
  const { index, count } = name.shard;
  return `${count > 1 ? `shard ${index}/${count} in ` : ''}${piecePath(name)} ${FAULT_TEXT[kind]}`;
}

function isForeign(piece: Piece, trials: number | undefined, { backend }: Manifest): boolean {
  if (trials === undefined || piece.backend.name !== backend.name) return true;
  if (piece.backend.precision !== backend.precision) return true;
  for (const { end } of piece.trials.ranges()) if (end > trials) return true;
  return false;
}

/**
 * Reads the pieces one at a time, and hands `accept` those that are sound and share no trial. It passes over kept work.
 * @param joinedIn a folder whose whole pieces may have taken in those of any other
 */
export async function checkPieces(
  names: PieceName[],
  manifest: Manifest,
  accept: (piece: Piece, name: PieceName) => void = () => {},
  joinedIn?: string,
): Promise<SavedWork> {
  if (names.length > 0) announce('reading the saved trials');
  const jobs = jobsById(manifest);
  const found: SavedWork = {
    done: new Map([...jobs.keys()].map((id) => [id, new TrialSet()])),
    leftovers: [],
    faults: [],
  };
  const wholes = new Map<string, { folder: string; trials: TrialSet }>();
  const kept = new Set(manifest.kept?.map(({ id }) => id));
  for (const name of names.toSorted((a, b) => a.shard.count - b.shard.count)) {
    if (kept.has(name.job) && !jobs.has(name.job)) continue;
    const piece = await readPiece(name);
    if (piece === 'absent') continue;
    if (piece === 'damaged' || isForeign(piece, jobs.get(name.job)?.trials, manifest)) {
      found.faults.push({ name, kind: piece === 'damaged' ? piece : 'foreign' });
      continue;
    }
    const done = found.done.get(name.job)!;
    const whole = wholes.get(name.job);
    const mayBeJoined = whole && name.shard.count > 1 && [name.folder, joinedIn].includes(whole.folder);
    if (done.overlap(piece.trials) === 0) {
      done.addAll(piece.trials);
      if (name.shard.count === 1) wholes.set(name.job, { folder: name.folder, trials: piece.trials });
      accept(piece, name);
    } else if (mayBeJoined && whole.trials.overlap(piece.trials) === piece.trials.size) found.leftovers.push(name);
    else found.faults.push({ name, kind: 'repeated' });
  }
  return found;
}

/** The numbers of the shards, out of `count`, that have trials still to run. */
export function unfinishedShards(manifest: Manifest, { done }: SavedWork, count: number): number[] {
  const jobs = [...jobsById(manifest).values()].filter(({ id, trials }) => done.get(id)!.size < trials);
  return Array.from({ length: count }, (_, index) => index + 1).filter((index) =>
    jobs.some((job) => pendingOf(job, done.get(job.id)!, { index, count }).count > 0),
  );
}
