import { isTooWideForPlateau } from '../analysis/theory/plateau.js';
import { faultsBeyondTheory } from '../analysis/theory/theorems.js';
import type { CaseParameters } from '../input/experiment/schema.js';
import { descriptorOf } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import { lookAlikeWarnings } from '../rules/look-alikes.js';
import { LIMITS } from '../support/limits.js';
import type { Note } from '../support/notes.js';
import { grouped } from '../support/numbers.js';
import { listed, printable, quote } from '../support/wording.js';
import { unbalancedWarning, unboundedWarning } from './network-warnings.js';
import { byCase, type PlannedCase } from './plan-types.js';
import { largeStepWarning, trackingStepWarning } from './step-warnings.js';

/** Words that name one case of a sweep, or one instance, with a space before them; nothing if there is only one. */
export function inCase(parameters: CaseParameters, instance?: number): string {
  const settings = Object.entries(parameters).map(([key, value]) => `${printable(key)} = ${quote(value)}`);
  const places = [
    instance !== undefined && `instance ${instance}`,
    settings.length > 0 && `the case ${settings.join(', ')}`,
  ];
  return places.some(Boolean) ? ` (in ${places.filter(Boolean).join(' of ')})` : '';
}

/** One warning for the first of the cases that have this trouble, however long the sweep. */
export function firstOf(texts: (string | null)[]): Note[] {
  const found = texts.filter((text) => text !== null);
  const others = found.length > 1 ? ` This also holds in ${found.length - 1} more of the ${texts.length} cases.` : '';
  return found.slice(0, 1).map((text) => ({ level: 'warning', text: text + others }));
}

function faultsNote(cases: PlannedCase[]): Note[] {
  const jobs = cases
    .flatMap((planned) => planned.jobs)
    .filter(({ simulation }) => faultsBeyondTheory(simulation).length > 0);
  if (jobs.length === 0) return [];
  const labels = listed([...new Set(jobs.map(({ label }) => label))], 'and', LIMITS.algorithms);
  const faults = listed([...new Set(jobs.flatMap(({ simulation }) => faultsBeyondTheory(simulation)))]);
  return [{ level: 'info', text: `The theory of ${labels} assumes no faults, but here ${faults}.` }];
}

/** A misspelt name on the left of `=` is a rule all the same. */
function unreadWarnings([{ jobs }]: PlannedCase[]): Note[] {
  return jobs.flatMap(({ simulation }) => {
    const { algorithm } = simulation;
    const rule = descriptorOf(algorithm).hasRule ? null : ruleOf(algorithm);
    if (!rule) return [];
    const unread = programOf(simulation).unread.map(
      ({ name, line, column }) =>
        `${printable(rule.place)}:${line}:${column}: ${name} is set and never read. If it is misspelt, mend it.`,
    );
    return [...unread, ...lookAlikeWarnings(rule)].map((text): Note => ({ level: 'warning', text }));
  });
}

function plateauNote(cases: PlannedCase[]): Note[] {
  if (!cases.some(({ jobs }) => jobs.some(({ simulation }) => isTooWideForPlateau(simulation)))) return [];
  const text = `The plateau and the transient need a d × d matrix, so they are not given past d = ${grouped(LIMITS.dimension)}.`;
  return [{ level: 'info', text }];
}

/** A longer summary could not be written, or opened with ease. */
export function listsOptima(cases: PlannedCase[]): boolean {
  return cases.reduce((sum, { jobs }) => sum + jobs[0].simulation.problem.dimension, 0) <= LIMITS.summarizedOptima;
}

function optimaNote(cases: PlannedCase[]): Note[] {
  const text = `The summary leaves \`optimum\` empty, since z* has more than ${grouped(LIMITS.summarizedOptima)} components over all cases.`;
  return listsOptima(cases) ? [] : [{ level: 'info', text }];
}

/** What can be seen to be amiss before simulating. */
export async function planWarnings(cases: PlannedCase[]): Promise<Note[]> {
  const notes = [...unreadWarnings(cases), ...faultsNote(cases), ...plateauNote(cases), ...optimaNote(cases)];
  for (const warning of [unboundedWarning, unbalancedWarning, largeStepWarning, trackingStepWarning]) {
    const texts = [];
    for (const instances of byCase(cases, cases)) {
      let text: string | null = null;
      for (const planned of instances) text ??= await warning(planned, inCase(planned.parameters, planned.instance));
      texts.push(text);
    }
    notes.push(...firstOf(texts));
  }
  return notes;
}
