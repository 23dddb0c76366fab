import { finiteEstimate, finiteOrNull } from '../finite.js';
import type { CaseSummary, Curve, TransientFit } from '../result.js';
import { SIZE_KEY } from '../speed-up.js';
import { fitLine } from '../statistics/regression.js';

/** The first k from which k·estimate stays within a factor of 2 of the plateau. */
export function transientOf({ k, estimate }: Pick<Curve, 'k' | 'estimate'>, plateau: number): number | null {
  const lastOutside = k.findLastIndex((index, window) => {
    const scaled = index * estimate[window];
    return !(scaled >= plateau / 2 && scaled <= 2 * plateau);
  });
  return k[lastOutside + 1] ?? null;
}

/**
 * Fits log transient against log n, for each algorithm that has a plateau and each setting of the other swept keys.
 * A transient that outlasted the run forbids the fit: those are the longest, and the rest would give too low a power.
 */
export function fitTransients(cases: CaseSummary[]): TransientFit[] {
  type Group = Pick<TransientFit, 'algorithm' | 'parameters'> & { sizes: number; x: number[]; y: number[] };
  const groups = new Map<string, Group>();
  for (const { parameters: all, agents, algorithms } of cases) {
    const { [SIZE_KEY]: size, ...parameters } = all;
    for (const { label, plateau, transient } of algorithms) {
      if (size === undefined || plateau === null) continue;
      const key = JSON.stringify([label, parameters]);
      const group = groups.get(key) ?? { algorithm: label, parameters, sizes: 0, x: [], y: [] };
      groups.set(key, group);
      group.sizes++;
      if (transient === null) continue;
      group.x.push(Math.log(agents));
      group.y.push(Math.log(transient));
    }
  }
  return Array.from(groups.values(), ({ algorithm, parameters, sizes, x, y }) => {
    const unfinished = sizes - x.length;
    const { slope, intercept, slopeMargin } = unfinished > 0 ? fitLine([], []) : fitLine(x, y);
    const exponent = finiteEstimate({ value: slope, low: slope - slopeMargin, high: slope + slopeMargin });
    return { algorithm, parameters, points: x.length, unfinished, exponent, scale: finiteOrNull(Math.exp(intercept)) };
  });
}
