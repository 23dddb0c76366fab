import { join } from 'node:path';
import { TrialSet } from '../../analysis/statistics/trial-set.js';
import type { BackendInfo } from '../../model/backend-info.js';
import type { ActiveJob } from '../active-job.js';
import type { Shard } from '../shard.js';
import type { Origin } from './origins.js';
import { namesIn, readRecord, storeOf, writeRecord } from './record.js';

/** A piece is the file in which one shard keeps its tally of one job. */
export interface PieceName {
  folder: string;
  job: string;
  shard: Shard;
}

interface Header {
  job: string;
  backend: Pick<BackendInfo, 'name' | 'precision'>;
  /** If absent, the version that wrote the file. */
  origins?: Origin[];
  seconds: number;
  /** The body starts with the set of trials, which can be read without planning the experiment. */
  setBytes: number;
}

export interface Piece extends Omit<Header, 'setBytes'> {
  origins: Origin[];
  trials: TrialSet;
  tally: Uint8Array;
}

export function piecePath({ folder, job, shard }: PieceName): string {
  return join(storeOf(folder), `${job}.${shard.index}of${shard.count}.tally`);
}

export async function listPieces(folder: string): Promise<PieceName[]> {
  return (await namesIn(storeOf(folder))).flatMap((name) => {
    const [, job, index, count] = /^([0-9a-f]+)\.([1-9]\d*)of([1-9]\d*)\.tally$/.exec(name) ?? [];
    return job ? [{ folder, job, shard: { index: Number(index), count: Number(count) } }] : [];
  });
}

export async function readPiece(name: PieceName): Promise<Piece | 'absent' | 'damaged'> {
  const record = await readRecord<Header>(piecePath(name));
  if (typeof record === 'string') return record;
  const { setBytes, origins = [{ version: record.version }], ...header } = record.header;
  if (header.job !== name.job) return 'damaged';
  const trials = TrialSet.fromBytes(record.body.subarray(0, setBytes));
  return { ...header, origins, trials, tally: record.body.subarray(setBytes) };
}

/** Takes its copy of the tally before it returns. */
export function writePiece(
  name: PieceName,
  backend: BackendInfo,
  { tally, seconds }: Pick<ActiveJob, 'tally' | 'seconds'>,
  origins: Origin[],
): Promise<void> {
  const set = tally.trials.toBytes();
  const header: Header = {
    job: name.job,
    backend: { name: backend.name, precision: backend.precision },
    origins,
    seconds,
    setBytes: set.length,
  };
  return writeRecord(piecePath(name), header, set, tally.toBytes());
}
