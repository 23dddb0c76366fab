import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { InputFiles } from '../files.js';
import { withDefaults } from './defaults.js';
import { namedFiles } from './named-files.js';
import type { Experiment } from './schema.js';
import { expandSweep } from './sweep.js';

/** A copy with the SHA-256 of each file that some case uses. Those that only the sweep names go in `sweptFiles`. */
export async function withHashes(experiment: Experiment, files: InputFiles): Promise<Experiment> {
  const hashes = new Map<string, string>();
  for (const { path, key, holder } of expandSweep(experiment).flatMap((one) => namedFiles(one.experiment))) {
    const actual = await files.sha256(path, key);
    if (holder.sha256 !== undefined && holder.sha256.toLowerCase() !== actual) {
      throw new InputError(
        key,
        `${quote(path)} is not the file that the experiment recorded: its SHA-256 is ${actual}`,
        'Restore the file, or remove the recorded hash (`sha256`, or its entry in `sweptFiles`) to use it as it is.',
      );
    }
    hashes.set(path, actual);
  }
  const hashed = withDefaults({ ...experiment, sweptFiles: undefined });
  const named = namedFiles(hashed);
  for (const { path, holder } of named) holder.sha256 = hashes.get(path) ?? holder.sha256;
  const swept = [...hashes].filter(([path]) => !named.some((file) => file.path === path));
  return withDefaults({ ...hashed, sweptFiles: swept.length > 0 ? Object.fromEntries(swept) : undefined });
}
