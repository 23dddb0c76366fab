import { setsStep } from '../../input/experiment/tune.js';
import { descriptorOf } from '../../model/algorithms/catalog.js';
import type { Note } from '../../support/notes.js';
import { listed, printable, quote } from '../../support/wording.js';
import type { Job, PlannedCase } from '../plan-types.js';
import { firstOf, inCase } from '../warnings.js';

export function describeChoice({ tuning }: Job): string {
  const { values } = tuning!.tried[tuning!.chosen];
  return listed(Object.entries(values).map(([key, value]) => `${printable(key)} = ${quote(value)}`));
}

/** The chosen numbers that are the least or the greatest of their lists, unless nothing lies beyond them. */
function edgesOf({ tuning, simulation }: Job): string[] {
  const { tried, chosen } = tuning!;
  const { chances = [] } = descriptorOf(simulation.algorithm);
  return Object.entries(tried[chosen].values).flatMap(([key, value]) => {
    const all = tried.map(({ values }) => values[key]);
    if (!all.every((one) => typeof one === 'number')) return [];
    const [least, most] = [Math.min(...all), Math.max(...all)];
    const isLimit = value === 0 || (value === 1 && chances.some((name) => key === `options.${name}`));
    if (least === most || isLimit || (value !== least && value !== most)) return [];
    return [`${printable(key)} = ${quote(value)} is the ${value === least ? 'least' : 'greatest'} value tried`];
  });
}

function warningOf(job: Job, { parameters }: PlannedCase): string | null {
  if (!job.tuning) return null;
  const which = `${job.label}${inCase(parameters)}`;
  if (job.tuning.tried[job.tuning.chosen].diverged > 0) {
    const others = setsStep(job.tuning.tried[0].values) ? 'smaller steps' : 'other values';
    return `Every value tried for ${which} diverged in some pilot trial, and it runs with ${describeChoice(job)}. Add ${others} to its \`tune\`.`;
  }
  const edges = edgesOf(job);
  if (edges.length === 0) return null;
  return `The best of ${which} is at the edge of its grid: ${listed(edges)}. A better one may lie beyond, so extend its \`tune\`, and run the same command again.`;
}

/** What casts doubt on a choice, once for each label. */
export function tuningWarnings(cases: PlannedCase[]): Note[] {
  const labels = new Set(cases.flatMap(({ jobs }) => jobs.map(({ label }) => label)));
  return [...labels].flatMap((label) =>
    firstOf(
      cases.map((planned) => {
        const job = planned.jobs.find((one) => one.label === label);
        return job ? warningOf(job, planned) : null;
      }),
    ),
  );
}
