import type { Dataset } from '../../model/problem/dataset.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import type { DataFileSpec, DataSpec } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import type { Revise } from '../revisions.js';
import { idWarnings, targetWarnings } from './doubts.js';
import { targetsOf } from './labels.js';
import { agentsNamed } from './owners.js';
import { dealRows, groupByAgent } from './partition.js';
import { readRows } from './read.js';
import { standardize } from './standardize.js';
import { drawPoints } from './synthetic.js';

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

async function fromFile(spec: DataFileSpec, context: DataContext): Promise<Dataset> {
  const { agents, names, seed, files, notify } = context;
  const rows = await readRows(await files.read(spec.file, 'problem.data.file'), spec, notify);
  const { targets, description } = targetsOf(rows, spec, context.targets);
  const agentOf =
    spec.partition.kind === 'column'
      ? agentsNamed(rows.owners ?? [], agents, names, rows.placeOf)
      : dealRows(spec.partition, targets, agents, seed);
  const data = groupByAgent({ ...rows, targets }, agentOf, agents);
  const size = `${counted(data.targets.length, 'row')} of ${counted(data.featureCount, 'feature')}`;
  notify({ level: 'info', text: `${spec.file}: ${size}; ${description}. Read as: ${rows.remarks.join('; ')}.` });
  for (const text of [...idWarnings(rows, spec), ...(context.targets === 'values' ? targetWarnings(rows, spec) : [])])
    notify({ level: 'warning', text: `${spec.file}: ${text}` });
  if (rows.revision) context.revise?.(spec, rows.revision);
  return data;
}

function synthetic(spec: Exclude<DataSpec, DataFileSpec>, { agents, seed }: DataContext): Dataset {
  if (spec.partition.kind === 'column') {
    const remedy = 'Name a data `file`, or choose another kind of partition.';
    throw new InputError('problem.data.partition', 'synthetic data has no column that names the agent', remedy);
  }
  const points = drawPoints(spec, agents, seed);
  return groupByAgent(points, dealRows(spec.partition, points.targets, agents, seed), agents);
}

/** Reads or draws the data, deals its rows to the agents, and says what was read. */
export async function buildDataset(spec: DataSpec, context: DataContext): Promise<Dataset> {
  const { agents, notify } = context;
  const data = spec.kind === 'file' ? await fromFile(spec, context) : synthetic(spec, context);
  const constants = spec.standardize ? standardize(data) : 0;
  if (constants > 0) {
    notify({ level: 'info', text: `Standardizing set ${counted(constants, 'constant feature')} to 0.` });
  }
  const idle = data.rowStart.filter((start, agent) => start === data.rowStart[agent + 1]).length;
  if (idle > 0) {
    const text = `The ${spec.partition.kind} partition leaves ${grouped(idle)} of the ${counted(agents, 'agent')} without rows of data. They still take part.`;
    notify({ level: 'warning', text });
  }
  return data;
}
