import { InputError } from '../../support/errors.js';
import { printable } from '../../support/wording.js';
import { Draft } from './assign.js';
import { flattenSweep } from './defaults.js';
import { isMapping, type Mapping, type Path } from './values.js';

/** These are taken as typed, so that a name or a path needs no quotes. */
const TEXT_KEYS =
  /^(name|algorithms\.[^.]+\.label|(?!sweep\.)(?!.*\.options\.).*\.(file|module|rule|equations|delimiter|decimal|sha256))$/;

async function valueOf(path: Path, text: string, place: string): Promise<unknown> {
  if (TEXT_KEYS.test(path.join('.')) && !/^(["']).*\1$/.test(text)) return text;
  const { readYaml } = await import('./yaml.js');
  return readYaml(text, () => place).value;
}

/** Applies one override and gives the path that it set. */
function override(draft: Draft, path: Path, value: unknown): Path {
  const { input } = draft;
  const sweep = isMapping(input.sweep) ? flattenSweep(input.sweep) : {};
  const inSweep = path[0] === 'sweep' && path.length > 1;
  const target = (inSweep ? draft.pathOf(path.slice(1).join('.')) : path).join('.');
  const swept = Object.keys(sweep).find((key) => draft.pathOf(key).join('.') === target);
  if (!inSweep) draft.set(path, value);
  if (!inSweep && swept === undefined) return path;
  // The sweep would overrule a plain value, so setting a swept key narrows its list to that value.
  const key = swept ?? path.slice(1).join('.');
  input.sweep = { ...sweep, [key]: inSweep ? (value ?? undefined) : [value] };
  return inSweep ? ['sweep', ...key.split('.')] : path;
}

/** `path=value` as it was typed, or a value that needs no reading. */
export type Override = string | { key: string; value: unknown };

/** Applies `--set path=value` options in order, and says which paths they set. */
export async function applyOverrides(
  input: Mapping,
  overrides: Override[],
): Promise<{ input: Mapping; paths: Path[] }> {
  const draft = new Draft(input);
  const paths: Path[] = [];
  for (const given of overrides) {
    const isTyped = typeof given === 'string';
    const [, key, text = ''] = isTyped ? (/^([^=]+)=(.+)$/s.exec(given) ?? []) : ['', given.key];
    const place = `--set ${printable(isTyped ? (key ?? given) : given.key)}`;
    if (!key) throw new InputError(place, 'it needs a key and a value', 'Write it as in --set graph.agents=20.');
    const path = draft.pathOf(key.trim());
    try {
      paths.push(override(draft, path, isTyped ? await valueOf(path, text, place) : given.value));
    } catch (error) {
      throw error instanceof InputError ? new InputError(place, error.reason, error.remedy) : error;
    }
  }
  return { input: draft.input, paths };
}
