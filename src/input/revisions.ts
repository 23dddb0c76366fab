import { namedFiles } from './experiment/named-files.js';
import type { Experiment } from './experiment/schema.js';

/**
 * The revisions of readers, by which a file that an earlier rasgp accepted may now give other data or another graph. A
 * revision's name goes into the names of stored jobs, so it never changes.
 */
export const REVISIONS = {
  'index-column': 'a column of IDs is left out',
  residue: 'rounding errors are not links',
  fractions: 'fractions are the entries of a matrix',
  'numbered-matrix': 'it is a matrix with numbered rows or columns',
  'adjacency-list': 'it is an adjacency list',
  'row-index': 'its first column is a row index',
  arff: 'its rows are read as Weka reads them',
  'spaced-names': 'its names have spaces in them',
  attributes: 'commas among the attributes of a link separate no nodes',
} as const;

export type Revision = keyof typeof REVISIONS;

export interface RevisedFile {
  file: string;
  /** The revision. Stored manifests hold it under this key. */
  rule: Revision;
}

/** Hears that a revision applied to the file, as read with the keys beside it. */
export type Revise = (spec: { file: string }, revision: Revision) => void;

/** Goes by a file's keys, since cases with the same keys share one reading. */
export class RevisionLog {
  private readonly found = new Map<string, RevisedFile[]>();

  readonly revise: Revise = (spec, revision) => {
    const key = JSON.stringify(spec);
    const others = this.found.get(key)?.filter((one) => one.rule !== revision) ?? [];
    this.found.set(key, [...others, { file: spec.file, rule: revision }]);
  };

  of(experiment: Experiment): RevisedFile[] {
    return namedFiles(experiment).flatMap(({ holder }) => this.found.get(JSON.stringify(holder)) ?? []);
  }
}
