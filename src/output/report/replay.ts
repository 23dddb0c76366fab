import type { Case, Entry } from '../../analysis/cases.js';
import type { Summary } from '../../analysis/result.js';
import { windowEndsOf } from '../../model/windows.js';
import { shellCommand } from '../../support/shell.js';

/** One word of a shell command, still in its quotes. */
const WORD = /(?:'[^']*'|\\.|[^\s'\\])+/g;
const SAVE_FIRST =
  'First save experiment.json, from under Parameters, in the folder to which its file names are relative.';

/** The commands that repeat a run and replay one of its trials, and what to know before typing them. */
export interface Replay {
  run: string;
  runAdvice: string;
  /** For the worst spike of an entry. */
  trace(entry: Entry): string;
  traceAdvice: string;
}

/** `rasgp trace` on the experiment that `command` ran, or null if the command does not tell where that is. */
function traceFor(command: string): string | null {
  const [, verb, source, ...flags] = command.match(WORD) ?? [];
  const overrides = flags.flatMap((flag, index) => (flag === '--set' ? [flag, flags[index + 1]] : []));
  if (verb === 'reproduce') return ['rasgp init', source, '| rasgp trace -', ...overrides].join(' ');
  return verb === 'run' && source !== '-' ? ['rasgp trace', source, ...overrides].join(' ') : null;
}

export function replayOf({ command, backend }: Summary, cases: Case[]): Replay {
  const trace = traceFor(command ?? '');
  const advice = trace ? 'Type it in the folder where the run was started.' : SAVE_FIRST;
  return {
    run: trace ? command! : `rasgp run experiment.json --backend ${backend.name} --precision ${backend.precision}`,
    runAdvice: advice,
    trace: ({ case: one, outcome, curve }) => {
      const [{ trial, k }] = outcome.spikes;
      const window = curve.k.indexOf(k);
      const from = window > 0 && one.experiment.firstIteration + windowEndsOf(one.experiment)[window - 1];
      const flags = [
        ...(cases.length > 1 ? ['--case', cases.indexOf(one)] : []),
        ...(outcome === one.algorithms[0] ? [] : ['--algorithm', outcome.label]),
        ...['--trial', trial],
        ...(from ? ['--from', from] : []),
      ];
      return `${trace ?? 'rasgp trace experiment.json'} ${shellCommand(flags.map(String))}`;
    },
    traceAdvice: `A replay meets the same draws, but in double precision, so an unstable start may differ in its details. ${advice}`,
  };
}
