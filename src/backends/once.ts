import { isDeterministic } from '../model/randomness.js';
import { emptyResults, type Simulation, type TrialResults } from '../model/simulation.js';
import type { Backend } from './backend.js';

/** Simulates one trial of whatever has nothing random in it, and gives its values to all. */
export function simulatingOnce(backend: Backend): Backend {
  const firsts = new WeakMap<Simulation, Promise<TrialResults>>();
  return {
    info: backend.info,
    concurrency: backend.concurrency,
    check: (simulation) => backend.check(simulation),
    close: () => backend.close(),
    smallestUnit: (simulation) => (isDeterministic(simulation) ? Infinity : backend.smallestUnit(simulation)),
    async run(simulation, trials, watcher) {
      if (!isDeterministic(simulation)) return backend.run(simulation, trials, watcher);
      const forAll = watcher && { ...watcher, onWork: (share: number) => watcher.onWork(share * trials.length) };
      if (!firsts.has(simulation)) firsts.set(simulation, backend.run(simulation, Uint32Array.of(0), forAll));
      const { values, sent, delivered, spread } = await firsts.get(simulation)!;
      const results = emptyResults(simulation, trials);
      trials.forEach((_, index) => results.values.set(values, index * values.length));
      results.sent.fill(sent[0]);
      results.delivered.fill(delivered[0]);
      results.spread.fill(spread[0]);
      return results;
    },
  };
}
