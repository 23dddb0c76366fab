import { dirname, extname, resolve } from 'node:path';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { readInputFile } from '../disk.js';
import { decodeScript } from '../text.js';
import { pathOf } from './assign.js';
import type { SourceDocument } from './document.js';
import { namedFiles } from './named-files.js';
import { applyOverrides, type Override } from './overrides.js';
import { parseExperiment } from './parse.js';
import { type Experiment, experimentSchema } from './schema.js';
import { expandSweep } from './sweep.js';
import { isMapping, keyOfPlace, type Path, startsWith } from './values.js';

export interface LoadedExperiment {
  experiment: Experiment;
  /** Where the paths in the experiment start from. */
  folder: string;
  /** Says where a key was given, as a file and line or as `--set`. An error about anything else is returned as it is. */
  locate(error: InputError): InputError;
}

async function readDocument(typed: string, name: string, extension: string): Promise<SourceDocument> {
  // Text copied from a web page is indented and spaced with no-break spaces.
  const text = typed.replace(/(?<=^|[:=, -])\u00a0+|\u00a0(?==)/gm, (run) => ' '.repeat(run.length));
  const placeAt = (line: number): string => `${name}:${line}`;
  if (extension === '.toml') return (await import('./toml.js')).readToml(text, placeAt);
  const { readJson, readYaml } = await import('./yaml.js');
  return (/^\.json[c5]?$/.test(extension) ? readJson : readYaml)(text, placeAt);
}

async function readFileDocument(file: string): Promise<SourceDocument> {
  const hint = 'Check the path. `rasgp init` prints an experiment file to start from.';
  const bytes = await readInputFile(file, file, LIMITS.experimentFileBytes, hint);
  return readDocument(await decodeScript(bytes, file), file, extname(file).toLowerCase());
}

/** Reads an experiment from a YAML, TOML or JSON file or from YAML text, applies `--set` options, and checks it. */
export async function loadExperiment(
  source: { file: string } | { text: string; name: string },
  overrides: Override[],
): Promise<LoadedExperiment> {
  const name = 'file' in source ? source.file : source.name;
  const document = await ('file' in source ? readFileDocument(name) : readDocument(source.text, name, '.yaml'));
  const written = document.value;
  const isToml = 'file' in source && extname(name).toLowerCase() === '.toml';
  // A file that was cut short, or never saved, must not start the default experiment.
  if (written === null || written === undefined || (isToml && Object.keys(written).length === 0)) {
    const least = isToml ? 'name = "experiment"' : '{}';
    const remedy = `\`rasgp init\` prints an experiment to start from. For all the defaults, write ${least}.`;
    throw new InputError(name, 'it is empty, or holds only comments', remedy);
  }
  if (!isMapping(written)) {
    const remedy =
      'Write a key, a colon and a space before each value, as `rasgp init` does. TOML needs a name that ends in .toml.';
    throw new InputError(
      name,
      `an experiment is keys with their values, but this is ${Array.isArray(written) ? 'a list' : quote(written)}`,
      remedy,
    );
  }
  let overridden: Path[] = [];
  const placed = ({ place, reason, remedy }: InputError, path: Path): InputError => {
    const line = document.lineOf(path);
    const isSet = overridden.some((one) => startsWith(path, one) || (startsWith(one, path) && line === undefined));
    return new InputError(isSet ? `--set ${place}` : `${name}${line ? `:${line}` : ''}: ${place}`, reason, remedy);
  };

  let experiment: Experiment;
  try {
    const { input, paths } = await applyOverrides(written, overrides);
    overridden = paths;
    experiment = parseExperiment(input);
  } catch (error) {
    throw error instanceof InputError && !error.place.startsWith('--set')
      ? placed(error, keyOfPlace(error.place).split('.'))
      : error;
  }

  const locate = (error: InputError): InputError => {
    const path = pathOf(error.place, experiment.algorithms);
    // A file may well be called graph.edges or network.csv.
    const files = expandSweep(experiment).flatMap((one) => namedFiles(one.experiment));
    const isFile = /:\d*( |$)/.test(error.place) || files.some((file) => file.path === error.place);
    if (isFile || !Object.hasOwn(experimentSchema.shape, path[0])) return error;
    const swept = Object.keys(experiment.sweep).find((key) => startsWith(path, pathOf(key, experiment.algorithms)));
    const isPinned = overridden.some((one) => startsWith(path, one));
    return placed(error, swept === undefined || isPinned ? path : ['sweep', ...swept.split('.')]);
  };
  return { experiment, folder: 'file' in source ? dirname(resolve(name)) : resolve(), locate };
}
