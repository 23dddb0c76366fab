import type { Dataset } from '../../model/problem/dataset.js';
import { openStream, Purpose } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import type { DataSpec } from '../experiment/schema.js';
import { allocateFeatures } from './rows.js';

type SyntheticSpec = Extract<DataSpec, { kind: 'synthetic' }>;

function featureCountOf({ features, centres }: SyntheticSpec): number {
  const lists = centres.filter((centre) => Array.isArray(centre));
  const featureCount = features ?? lists[0]?.length ?? 2;
  const odd = lists.find((centre) => centre.length !== featureCount || centre.length === 0);
  if (!odd) return featureCount;
  throw new InputError(
    'problem.data.centres',
    `a centre has ${counted(odd.length, 'coordinate')}, but the points have ${counted(Math.max(featureCount, 1), 'feature')}`,
    'Give each centre one number for each feature, or a single number for all of them.',
  );
}

/** Two normal clouds, labelled −1 and +1. Each agent has its own stream, so its points do not depend on n. */
export function drawPoints(spec: SyntheticSpec, agents: number, seed: number): Omit<Dataset, 'rowStart'> {
  const { pointsPerAgent, centres } = spec;
  const featureCount = featureCountOf(spec);
  const remedy = 'Lower `pointsPerAgent`, `features` or the number of agents.';
  const features = allocateFeatures(agents * pointsPerAgent, featureCount, 'problem.data', remedy);
  const targets = new Float64Array(agents * pointsPerAgent);
  const spread = Math.sqrt(spec.variance);
  for (let agent = 0, row = 0; agent < agents; agent++) {
    const stream = openStream(seed, Purpose.data, 0, agent);
    // An odd point goes to each class in turn.
    const negatives = (pointsPerAgent + 1 - (agent % 2)) >> 1;
    for (let point = 0; point < pointsPerAgent; point++, row++) {
      targets[row] = point < negatives ? -1 : 1;
      const centre = centres[point < negatives ? 0 : 1];
      for (let c = 0; c < featureCount; c++) {
        features[row * featureCount + c] = (typeof centre === 'number' ? centre : centre[c]) + spread * stream.normal();
      }
    }
  }
  return { featureCount, features, targets };
}
