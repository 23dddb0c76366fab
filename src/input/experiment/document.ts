import type { Path } from './values.js';

/** An experiment file, read but not yet checked. */
export interface SourceDocument {
  value: unknown;
  /** The line of the key at this path, or else of the nearest one around it. */
  lineOf(path: Path): number | undefined;
}
