import { checkVector, contractError, guarded, importDefault } from '../modules.js';
import type { AlgorithmDefinition } from './definition.js';
import { describeAlgorithm } from './descriptor.js';

/** A user's JavaScript. */
export const MODULE = describeAlgorithm({ name: 'a module', keys: ['module', 'step'], solves: 'either' });

/** Loads a user's algorithm, checked, and with its exceptions reported at the user's own line. */
export async function loadAlgorithm(url: string, dimension: number): Promise<AlgorithmDefinition> {
  const definition = (await importDefault(url)) as AlgorithmDefinition | undefined;
  const missing = (['init', 'wake', 'estimate'] as const).find((name) => typeof definition?.[name] !== 'function');
  if (!definition || missing) throw contractError(url, `its default export has no \`${missing}\` function`);
  const estimate = guarded(url, '`estimate`', (state: unknown) => definition.estimate(state));
  return {
    init: guarded(url, '`init`', (agent) => definition.init(agent)),
    wake: guarded(url, '`wake`', (state, agent, round) => definition.wake(state, agent, round)),
    sleep: guarded(url, '`sleep`', (state, agent, round) => definition.sleep?.(state, agent, round)),
    estimate: (state) => checkVector(url, 'an estimate', estimate(state), dimension),
  };
}
