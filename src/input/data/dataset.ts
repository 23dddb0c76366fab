import type { Dataset } from '../../model/problem/dataset.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import type { DataFileSpec, DataSpec } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import type { Revise } from '../revisions.js';
import { featureWarnings, targetWarnings } from './doubts.js';
import { targetsOf } from './labels.js';
import { agentsNamed } from './owners.js';
import { dealRows, groupByAgent } from './partition.js';
import { readRows } from './read.js';
import { asDense, inSmallerForm } from './sparse.js';
import { scaling, standardizing } from './standardize.js';
import { drawPoints } from './synthetic.js';
import { holdOut, readTestSet } from './test-set.js';

/** The agents' rows, with any that are kept from them for testing. */
export type SplitData = Dataset & { test?: Dataset };

interface DataContext {
  agents: number;
  /** The agents' names, where the graph gave them. */
  names: string[] | null;
  /** Whether the objective needs labels of ±1, or takes any numbers. */
  targets: 'labels' | 'values';
  seed: number;
  files: InputFiles;
  notify: Notify;
  revise?: Revise;
}

function sizeOf({ targets, featureCount, features, sparse }: Dataset): string {
  const held = sparse ? `, held sparse with ${counted(features.length, 'value')}` : '';
  return `${counted(targets.length, 'row')} of ${counted(featureCount, 'feature')}${held}`;
}

async function fromFile(spec: DataFileSpec, context: DataContext): Promise<SplitData> {
  const { agents, names, seed, files, notify } = context;
  const rows = await readRows(await files.read(spec.file, 'problem.data.file'), spec, notify);
  const labelled = targetsOf(rows, spec, context.targets);
  const { targets, description } = labelled;
  let test = typeof spec.test === 'number' ? holdOut({ ...rows, targets }, spec.test, seed) : undefined;
  const agentOf =
    spec.partition.kind === 'column'
      ? agentsNamed(rows.owners ?? [], agents, names, rows.placeOf)
      : dealRows(spec.partition, targets, agents, seed);
  const data = inSmallerForm(groupByAgent({ ...rows, targets }, agentOf, agents));
  const held = test ? `, and ${grouped(test.targets.length)} more held out for testing` : '';
  notify({
    level: 'info',
    text: `${spec.file}: ${sizeOf(data)}${held}; ${description}. Read as: ${rows.remarks.join('; ')}.`,
  });
  for (const text of [
    ...featureWarnings(rows, spec),
    ...(context.targets === 'values' ? targetWarnings(rows, spec) : []),
  ])
    notify({ level: 'warning', text: `${spec.file}: ${text}` });
  for (const revision of rows.revisions ?? []) context.revise?.(spec, revision);
  if (typeof spec.test === 'object') {
    const { file } = spec.test;
    const read = await readTestSet({ ...spec, file }, rows, labelled, context);
    test = read.test;
    // Test files came after the revision on index columns, so no stored job lacks it.
    if (read.revisions?.includes('arff')) context.revise?.(spec.test, 'arff');
    notify({
      level: 'info',
      text: `${file}: ${counted(test.targets.length, 'row')} for testing. Read as: ${read.remarks.join('; ')}.`,
    });
  }
  return test ? { ...data, test } : data;
}

function synthetic(spec: Exclude<DataSpec, DataFileSpec>, { agents, seed }: DataContext): SplitData {
  if (spec.partition.kind === 'column') {
    const remedy = 'Name a data `file`, or choose another kind of partition.';
    throw new InputError('problem.data.partition', 'synthetic data has no column that names the agent', remedy);
  }
  const points = drawPoints(spec, agents, seed);
  const test = spec.test === undefined ? undefined : holdOut(points, spec.test, seed);
  const data = groupByAgent(points, dealRows(spec.partition, points.targets, agents, seed), agents);
  return test ? { ...data, test } : data;
}

const KEEP_SPARSE = '`standardize: scale` divides by the deviation without centring, and keeps rows sparse.';

/** The test rows are moved and scaled as the training rows are. */
function standardized(given: SplitData, how: true | 'scale', notify: Notify): SplitData {
  const ready = (rows: Dataset): Dataset =>
    how === true ? asDense(rows, 'problem.data.standardize', `Centring fills in the zeros. ${KEEP_SPARSE}`) : rows;
  const data = { ...ready(given), ...(given.test && { test: ready(given.test) }) };
  if (given.sparse && !data.sparse)
    notify({ level: 'info', text: `Centring made the sparse rows dense. ${KEEP_SPARSE}` });
  const { constants, apply } = (how === true ? standardizing : scaling)(data);
  apply(data);
  if (data.test) apply(data.test);
  const features = counted(constants, 'constant feature');
  const text = how === true ? `Standardizing set ${features} to 0.` : `Scaling passed over ${features}.`;
  if (constants > 0) notify({ level: 'info', text });
  return data;
}

/** Reads or draws the data, deals its rows to the agents, and says what was read. */
export async function buildDataset(spec: DataSpec, context: DataContext): Promise<SplitData> {
  const { agents, notify } = context;
  const raw = spec.kind === 'file' ? await fromFile(spec, context) : synthetic(spec, context);
  const data = spec.standardize ? standardized(raw, spec.standardize, notify) : raw;
  const idle = data.rowStart.filter((start, agent) => start === data.rowStart[agent + 1]).length;
  if (idle > 0) {
    const text = `The ${spec.partition.kind} partition leaves ${grouped(idle)} of the ${counted(agents, 'agent')} without rows of data. They still take part.`;
    notify({ level: 'warning', text });
  }
  return data;
}
