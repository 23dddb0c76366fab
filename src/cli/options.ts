import { InvalidArgumentError, Option, type Command } from 'commander';
import type { BackendName, Precision } from '../model/backend-info.js';
import type { Shard } from '../run/shard.js';
import { LIMITS } from '../support/limits.js';

export interface OutputFlags {
  out?: string;
  overwrite?: boolean;
  figures: boolean;
  quiet?: boolean;
}

export interface ExperimentFlags extends OutputFlags {
  set?: string[];
  backend?: BackendName | 'auto';
  precision?: Precision | 'auto';
  audit?: boolean;
  adapter?: string;
}

export interface RunFlags extends ExperimentFlags {
  threads?: number;
  shard?: Shard;
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** An unset shell variable gives an empty path, which must not stand for the working directory. */
export function nonEmpty(text: string): string {
  if (text === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= LIMITS.shards) return { index, count };
  throw new InvalidArgumentError(`Give I/N, as in 2/8, with I from 1 to N and N at most ${LIMITS.shards}.`);
}

export function setOption(): Option {
  const help = 'change a key of the experiment, as in graph.agents=20 (repeatable)';
  return new Option('--set <path=value>', help).argParser(repeatable);
}

export function quietOption(): Option {
  return new Option('-q, --quiet', 'print only warnings and errors');
}

export function outOption(help: string): Option {
  return new Option('-o, --out <dir>', help).argParser(nonEmpty);
}

export function addOutputOptions(command: Command, out: Option): Command {
  return command
    .addOption(out)
    .option('--overwrite', 'discard the work saved in the folder, and start again')
    .option('--no-figures', 'write the tables only')
    .addOption(quietOption());
}

export function addExperimentOptions(command: Command, out: Option): Command {
  const backends = ['wasm', 'webgpu', 'reference', 'auto'];
  const precision = 'by default auto: f32 where an audit finds it enough, or else f64';
  return addOutputOptions(command, out)
    .addOption(setOption())
    .addOption(new Option('--backend <name>', 'what simulates, by default wasm').choices(backends))
    .option('--adapter <name>', 'the GPU, by a part of a name that `rasgp backends` lists', nonEmpty)
    .addOption(new Option('--precision <type>', precision).choices(['auto', 'f32', 'f64']))
    .option('--no-audit', 'do not check f32 against f64; auto then takes f32');
}

export function addRunOptions(command: Command, out: Option): Command {
  return addExperimentOptions(command, out)
    .option('--threads <n>', "by default the machine's CPUs, or Slurm's allocation", wholeNumber(1, LIMITS.threads))
    .option('--shard <I/N>', 'run part I of N, to be joined by `rasgp merge`', parseShard);
}
