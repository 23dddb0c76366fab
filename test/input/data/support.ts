import { buildDataset } from '../../../src/input/data/dataset.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { memoryFiles } from '../support.js';

/** The data set for these `data` keys, with its notes as one text. `content` is that of the file, if there is one. */
export async function build(content, keys = {}, context = {}) {
  const notes = [];
  const { data } = parseExperiment({ problem: { data: content === null ? keys : { file: 'd', ...keys } } }).problem;
  const files = memoryFiles({ d: content });
  const notify = ({ text }) => notes.push(text);
  const dataset = await buildDataset(data, {
    agents: 1,
    names: null,
    targets: 'labels',
    seed: 1,
    files,
    notify,
    ...context,
  });
  return { ...dataset, notes: notes.join('\n') };
}

/** Each row's features, then its target. */
export function rowsOf({ features, featureCount, targets }) {
  return Array.from(targets, (target, row) => [
    ...features.subarray(row * featureCount, (row + 1) * featureCount),
    target,
  ]);
}

export const ROWS = [
  [0.5, -2, -1],
  [1250.25, 0, 1],
  [-0.75, 3, 1],
  [0, 1.5, -1],
  [4, -0.125, 1],
  [2.5, 7, -1],
];
