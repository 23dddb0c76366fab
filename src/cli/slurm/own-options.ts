// The options that the user passes with --sbatch, read as sbatch reads them.
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';

interface OwnOption {
  /** In full, if it is one that matters here. */
  name?: string;
  value: string;
  words: string[];
}

const UPSETS: [reason: string, remedy: string] = ['would upset the array and its merge', 'See --shards and --wait.'];
const GIVES_NO_ID: typeof UPSETS = [
  'would keep sbatch from giving a job id',
  'Leave it out; see --dry-run and --quiet.',
];

/** With these the jobs would not be found again, or would not be one array and one merge. */
const REFUSED: Record<string, typeof UPSETS> = {
  clusters: ['would put the jobs where squeue does not look', 'Set SLURM_CLUSTERS to its name instead.'],
  array: UPSETS,
  wait: UPSETS,
  wrap: UPSETS,
  quiet: GIVES_NO_ID,
  'test-only': GIVES_NO_ID,
};
/** These mean nothing without a GPU. */
const FOR_GPUS = [
  'gpus',
  'gpus-per-node',
  'gpus-per-socket',
  'gpus-per-task',
  'gpu-bind',
  'gpu-freq',
  'cpus-per-gpu',
  'mem-per-gpu',
  'ntasks-per-gpu',
  'gres-flags',
  'tres-bind',
];
/** These list resources, of which some may be GPUs. */
const RESOURCE_LISTS = ['gres', 'tres-per-task'];
/** `mem` and `ntasks` are here so as not to be taken for abbreviations. */
const NAMES = [...Object.keys(REFUSED), ...FOR_GPUS, ...RESOURCE_LISTS, 'cpus-per-task', 'mem', 'ntasks'];
const LETTERS: Record<string, string> = {
  M: 'clusters',
  a: 'array',
  W: 'wait',
  Q: 'quiet',
  G: 'gpus',
  c: 'cpus-per-task',
};

/** sbatch takes any beginning of a name, and several letters after one dash if the earlier ones need no value. */
function parseWord(word: string): OwnOption[] {
  const [, long, value = ''] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  if (long) {
    const name = NAMES.includes(long) ? long : NAMES.find((known) => known.startsWith(long));
    return [{ name, value, words: [word] }];
  }
  const [, flags = '', rest = ''] = /^-([HOQsvW]*)(.*)$/s.exec(word) ?? [];
  if (!flags && !rest) return [{ value, words: [word] }];
  return [...flags, ...(rest ? [rest] : [])].map((part) => ({
    name: LETTERS[part[0]],
    value: part.slice(1),
    words: [`-${part}`],
  }));
}

function parse(words: string[]): OwnOption[] {
  const options: OwnOption[] = [];
  for (const word of words) {
    const last = options.at(-1);
    if (word.startsWith('-')) options.push(...parseWord(word));
    else if (last?.value === '') Object.assign(last, { value: word, words: [...last.words, word] });
    else throw new InputError('--sbatch', `${quote(word)} is not an option`, 'Write it as in --sbatch=--qos=long.');
  }
  return options;
}

export function checkOwnOptions(words: string[], cpus?: number): void {
  for (const {
    name,
    words: [word],
  } of parse(words)) {
    const [reason, remedy] = REFUSED[name ?? ''] ?? [];
    if (reason) throw new InputError('--sbatch', `${quote(word)} ${reason}`, remedy);
  }
  if (cpus !== undefined && hasOption(words, 'cpus-per-gpu')) {
    throw new InputError('--cpus', 'Slurm does not take it together with --cpus-per-gpu', 'Give only one of the two.');
  }
}

export function hasOption(words: string[], name: 'cpus-per-gpu' | 'cpus-per-task'): boolean {
  return parse(words).some((option) => option.name === name);
}

function otherResources(list: string): string {
  return list
    .split(',')
    .filter((resource) => !/^(gres[:/])?(gpu|mps|shard)([:=]|$)/.test(resource))
    .join();
}

export function withoutGpus(words: string[]): string[] {
  return parse(words).flatMap(({ name = '', value, words }) => {
    if (RESOURCE_LISTS.includes(name)) return otherResources(value) ? [`--${name}=${otherResources(value)}`] : [];
    return FOR_GPUS.includes(name) ? [] : words;
  });
}

/** sbatch also reads each option from a variable, as SBATCH_GPUS_PER_NODE. */
export function environmentWithoutGpus(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const variable = (name: string): string => `SBATCH_${name.toUpperCase().replaceAll('-', '_')}`;
  return Object.fromEntries([
    ...Object.entries(env),
    ...FOR_GPUS.map((name) => [variable(name), undefined]),
    ...RESOURCE_LISTS.map(variable).map((name) => [name, otherResources(env[name] ?? '') || undefined]),
  ]);
}
