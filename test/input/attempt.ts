import { readdirSync, readFileSync } from 'node:fs';
import { referenceSimulator } from '../../src/backends/reference/simulator.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { planExperiment } from '../../src/run/plan.js';
import { InputError } from '../../src/support/errors.js';
import { memoryFiles } from './support.js';

const FOLDER = new URL('../fixtures/files/', import.meta.url);
export const CASES = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER))]));

/**
 * Runs a trial of data.yaml, graph.yaml or rule.yaml with these `--set` options, among the fixtures and `files`.
 * Gives all that was said, and the simulation if it ran.
 */
export async function attempt(kind, sets = [], files = {}) {
  const notes = [];
  const said = (...more) => [...notes.map(({ text }) => text), ...more].join('\n');
  try {
    const { experiment } = await loadExperiment({ text: String(CASES[`${kind}.yaml`]), name: kind }, sets);
    const plan = await planExperiment(experiment, memoryFiles({ ...CASES, ...files }), (note) => notes.push(note));
    const [{ jobs, names, revisions }] = plan.cases;
    const { simulation } = jobs[0];
    (await referenceSimulator(simulation))(Uint32Array.of(0));
    const warnings = notes.filter(({ level }) => level === 'warning').map(({ text }) => text);
    return { said: said(), warnings, simulation, names, revisions: revisions.map(({ rule }) => rule) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { said: said(error.message), refusal: error.message };
  }
}

/** As `attempt`, where a refusal fails the test. */
export async function ran(kind, sets = [], files = {}) {
  const outcome = await attempt(kind, sets, files);
  if (outcome.refusal) throw new Error(outcome.refusal);
  return outcome;
}
