import { LIMITS } from '../../support/limits.js';
import { checkVector, contractError, guarded, importDefault } from '../modules.js';
import { generatorOf, openStream, Purpose } from '../random.js';
import { addRow, type Dataset } from './dataset.js';
import type { Objective, ObjectiveContext, ObjectiveDefinition } from './definition.js';
import type { ModuleProblem } from './problem.js';

function rowsOf(data: Dataset | null, agent: number): ReturnType<ObjectiveContext['rowsOf']> {
  if (!data) return [];
  const { rowStart, featureCount, targets } = data;
  return Array.from(targets.subarray(rowStart[agent], rowStart[agent + 1]), (target, index) => {
    const features = new Float64Array(featureCount);
    addRow(data, rowStart[agent] + index, 1, features);
    return { features, target };
  });
}

/** Builds a user's objective, checked, and with its exceptions reported at the user's own line. */
export async function loadObjective(
  { url, options, data }: Pick<ModuleProblem, 'url' | 'options' | 'data'>,
  agents: number,
  seed: number,
): Promise<Objective> {
  const definition = await importDefault(url);
  if (typeof definition !== 'function') throw contractError(url, 'its default export must be a function');
  const objective = guarded(
    url,
    'its default export',
    definition as ObjectiveDefinition,
  )({
    agents,
    options,
    random: generatorOf(openStream(seed, Purpose.module)),
    rowsOf: (agent) => rowsOf(data, agent),
  });
  if (typeof objective?.gradient !== 'function') throw contractError(url, 'the objective has no `gradient` function');
  const { dimension, strongConvexity, optimum } = objective;
  if (!Number.isInteger(dimension) || dimension < 1 || dimension > LIMITS.dimension) {
    throw contractError(url, `\`dimension\` must be a whole number from 1 to ${LIMITS.dimension}`);
  }
  if (strongConvexity !== undefined && !(strongConvexity > 0 && Number.isFinite(strongConvexity))) {
    throw contractError(url, '`strongConvexity` must be a positive number');
  }
  const gradient = guarded(url, '`gradient`', objective.gradient.bind(objective));
  return {
    dimension,
    strongConvexity,
    optimum: optimum && checkVector(url, '`optimum`', optimum, dimension),
    gradient: (agent, z) => checkVector(url, 'a gradient', gradient(agent, z), dimension),
  };
}
