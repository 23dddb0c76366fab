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
/** These list resources, of which some may be GPUs or CPUs. */
const RESOURCE_LISTS = ['gres', 'tres-per-task'];
const GPU = /^(gres[:/])?(gpu|mps|shard)([:=]|$)/;
const CPU = /^cpu[:=]/i;
/** `mem` and `ntasks` are here so as not to be taken for abbreviations. */
const NAMES = [
  ...Object.keys(REFUSED),
  ...FOR_GPUS,
  ...RESOURCE_LISTS,
  'cpus-per-task',
  'mem-per-cpu',
  'mem',
  'ntasks',
];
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

export function checkOwnOptions(words: string[], { cpus, memory }: { cpus?: number; memory?: string }): void {
  const options = parse(words);
  for (const {
    name,
    words: [word],
  } of options) {
    const [reason, remedy] = REFUSED[name ?? ''] ?? [];
    if (reason) throw new InputError('--sbatch', `${quote(word)} ${reason}`, remedy);
  }
  const refuseBoth = (flag: string, other?: OwnOption): void => {
    if (!other) return;
    const reason = `Slurm does not take it together with ${quote(other.words.join(' '))}`;
    throw new InputError(flag, reason, 'Give only one of the two.');
  };
  if (cpus !== undefined)
    refuseBoth(
      '--cpus',
      options.find((one) => asksForCpus(one) && one.name !== 'cpus-per-task'),
    );
  if (memory !== undefined)
    refuseBoth(
      '--mem',
      options.find(({ name }) => name?.startsWith('mem-per-')),
    );
}

function asksForCpus({ name, value }: OwnOption): boolean {
  if (name === 'tres-per-task') return value.split(',').some((resource) => CPU.test(resource));
  return name === 'cpus-per-task' || name === 'cpus-per-gpu';
}

/** sbatch also reads options from variables, as SBATCH_GPUS_PER_NODE. */
function variableOf(name: string): string {
  return `SBATCH_${name.toUpperCase().replaceAll('-', '_')}`;
}

/** The option by which the user asks for CPUs, if any. Slurm refuses a second way of asking, so we must add none. */
export function cpuOption(words: string[], env: NodeJS.ProcessEnv = {}): string | undefined {
  const options = parse(words);
  const inherited = ['cpus-per-gpu', 'tres-per-task']
    .filter((name) => env[variableOf(name)] && !options.some((option) => option.name === name))
    .map((name) => ({ name, value: env[variableOf(name)]!, words: [] }));
  return [...options, ...inherited].find(asksForCpus)?.name;
}

function without(list: string, ...kinds: RegExp[]): string {
  return list
    .split(',')
    .filter((resource) => !kinds.some((kind) => kind.test(resource)))
    .join();
}

/** The merge takes one CPU and no GPU. */
export function mergeOptions(words: string[]): string[] {
  const kept = parse(words).flatMap(({ name = '', value, words }) => {
    if (!RESOURCE_LISTS.includes(name)) return FOR_GPUS.includes(name) ? [] : words;
    return without(value, GPU, CPU) ? [`--${name}=${without(value, GPU, CPU)}`] : [];
  });
  return [...kept, '--cpus-per-task=1'];
}

function environmentWithout(env: NodeJS.ProcessEnv, names: string[], ...kinds: RegExp[]): NodeJS.ProcessEnv {
  return Object.fromEntries([
    ...Object.entries(env),
    ...names.map((name) => [variableOf(name), undefined]),
    ...RESOURCE_LISTS.map(variableOf).map((name) => [name, without(env[name] ?? '', ...kinds) || undefined]),
  ]);
}

export function mergeEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return environmentWithout(env, FOR_GPUS, GPU, CPU);
}

/** CPUs that the command line asks for win over those in variables, where some versions of sbatch would refuse both. */
export function arrayEnvironment(env: NodeJS.ProcessEnv, options: string[]): NodeJS.ProcessEnv {
  return cpuOption(options) ? environmentWithout(env, ['cpus-per-gpu'], CPU) : env;
}
