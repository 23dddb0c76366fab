import { Command } from 'commander';
import { kindsWhere } from '../model/algorithms/catalog.js';
import { PAPER_FIGURES } from '../paper/experiments.js';
import { LIMITS } from '../support/limits.js';
import { VERSION } from '../support/version.js';
import { starterText } from './init.js';
import {
  addExperimentOptions,
  addOutputOptions,
  addRunOptions,
  nonEmpty,
  outOption,
  quietOption,
  repeatable,
  setOption,
  wholeNumber,
} from './options.js';

const FILE = 'an experiment in YAML, TOML or JSON; - reads YAML or JSON from standard input';
const FIGURE = PAPER_FIGURES.join(', ');
const OUT = 'the result folder, by default results/<name>';

/** Each command's code is imported only when it runs, which keeps a tiny run quick. */
export function buildProgram(): Command {
  const program = new Command('rasgp')
    .description('Monte-Carlo simulation of decentralized optimization over faulty networks')
    .version(VERSION)
    .exitOverride()
    // The caller words and prints the error that is thrown.
    .configureOutput({ outputError: () => {} });

  addRunOptions(program.command('run'), outOption(OUT))
    .description('run an experiment, or continue it')
    .argument('<file>', FILE)
    .action(async (file, flags) => (await import('./run.js')).runCommand(file, flags));

  addRunOptions(program.command('reproduce'), outOption('holds a folder for each figure; by default under results/'))
    .description("run the paper's experiments")
    .argument('[figure...]', `${FIGURE}; by default all`)
    .option('--quick', 'use fewer trials')
    .action(async (figures, flags) => (await import('./reproduce.js')).reproduceCommand(figures, flags));

  program
    .command('init')
    .description('print a commented experiment file to start from')
    .argument('[name]', `textbook, for the settings of most papers, or ${FIGURE}`)
    .action((name) => void process.stdout.write(starterText(name)));

  program
    .command('rule')
    .description("print a built-in algorithm's rule, to start your own from")
    .argument('<kind>', kindsWhere(({ hasRule }) => hasRule).join(', '))
    .action(async (kind) => (await import('./rule.js')).ruleCommand(kind));

  program
    .command('plot')
    .description("draw a result's figures and report again, without simulating")
    .argument('<dir>', 'a result folder', nonEmpty)
    .addOption(quietOption())
    .action(async (folder, flags) => (await import('./plot.js')).plotCommand(folder, flags));

  addOutputOptions(program.command('trace'), outOption('the folder, by default results/<name>-trace-<trial>'))
    .description('replay one trial: its states, wakings, losses and delays')
    .argument('<file>', FILE)
    .addOption(setOption())
    .option('--trial <number>', 'the trial, from 0', wholeNumber(0, LIMITS.trials), 0)
    .option('--algorithm <label>', 'by default the first that is not centralized')
    .option('--case <number>', 'the case of a sweep, from 0', wholeNumber(0, LIMITS.sweepCases))
    .option('--from <k>', 'the first round to record', wholeNumber(0, 2 * LIMITS.iterations))
    .option('--to <k>', 'the last, by default as far as some tens of MB reach', wholeNumber(0, 2 * LIMITS.iterations))
    .option('--matrices', 'also write each M(k) as M-<k>.mtx')
    .action(async (file, flags) => (await import('./trace.js')).traceCommand(file, flags));

  addOutputOptions(program.command('merge'), outOption('the folder for the joined result').makeOptionMandatory())
    .description('join shards into one result')
    .argument('<dir...>', 'the folders that the shards wrote to')
    .action(async (folders, flags) => (await import('./merge.js')).mergeCommand(folders, flags));

  program
    .command('status')
    .description('say what is done and what is missing')
    .argument('<dir>', 'a result folder', nonEmpty)
    .action(async (folder) => (await import('./status.js')).statusCommand(folder));

  addExperimentOptions(program.command('submit'), outOption(`${OUT}; the nodes must share it`))
    .description('run the shards as a Slurm job array, then merge them')
    .argument('<file>', FILE)
    .option('--shards <n>', 'the tasks in the array; by default as before, or else 10', wholeNumber(1, LIMITS.shards))
    .option('--wait', 'wait for the result, and print it')
    .option('--dry-run', 'print the scripts and the sbatch commands, and change nothing')
    .optionsGroup('Passed on to sbatch:')
    .option('--partition <name>', 'the partition', nonEmpty)
    .option('--account <name>', 'the account to charge', nonEmpty)
    .option('--time <limit>', "each job's time limit, as in 30 (minutes) or 2:00:00", nonEmpty)
    .option('--mem, --memory <size>', "each job's memory, as in 4G", nonEmpty)
    .option('--cpus-per-task, --cpus <n>', "each task's CPUs and threads, by default 1", wholeNumber(1, LIMITS.threads))
    .option('--gpus <[type:]n>', "each task's GPUs, for --backend webgpu", nonEmpty)
    .option('--sbatch <option>', 'any other option, as in --sbatch=--qos=long (repeatable)', repeatable)
    .action(async (file, flags) => (await import('./submit.js')).submitCommand(file, flags));

  program
    .command('backends')
    .description('list the back ends and the WebGPU adapter, or why one is missing')
    .action(async () => (await import('./backends.js')).backendsCommand());

  program
    .command('call')
    .description('for programs: read a JSON request from standard input, and answer in lines of JSON')
    .action(async () => (await import('./call.js')).callCommand());

  return program;
}
