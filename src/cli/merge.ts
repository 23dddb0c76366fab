import { mergeFolders } from '../run/store/merge.js';
import type { OutputFlags } from './options.js';
import { printOutcome } from './outcome.js';
import { notePrinter } from './terminal.js';

export async function mergeCommand(folders: string[], flags: OutputFlags & { out: string }): Promise<void> {
  const { out: folder, overwrite, figures, quiet } = flags;
  const notify = notePrinter(quiet);
  printOutcome(await mergeFolders(folders, { folder, overwrite, figures, notify }), folder, notify, quiet);
}
