import type { Note } from '../../support/notes.js';
import { listed } from '../../support/wording.js';

/** What computed some trials, beyond the back end and precision that all of a result's must share. */
export interface Origin {
  version: string;
  adapter?: string;
}

function describe({ version, adapter }: Origin): string {
  return adapter ? `rasgp ${version} on ${adapter}` : `rasgp ${version}`;
}

export function distinctOrigins(origins: Origin[]): Origin[] {
  const byName = new Map(origins.map((origin) => [describe(origin), origin]));
  return [...byName.keys()].sort().map((name) => byName.get(name)!);
}

/** Such trials are not refused: they follow the same draws, and saved work must outlive an update or a new driver. */
export function mixtureWarnings(origins: Origin[]): Note[] {
  if (origins.length < 2) return [];
  const text =
    `The trials were computed by ${listed(origins.map(describe))}. These may round differently, ` +
    'so one run on any of them need not repeat this result byte for byte.';
  return [{ level: 'warning', text }];
}
