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

/** Fits log transient against log n, for each algorithm that has a plateau and each setting of the other swept keys. */
export function fitTransients(cases: CaseSummary[]): TransientFit[] {
  const groups = new Map<string, Pick<TransientFit, 'algorithm' | 'parameters'> & { x: number[]; y: number[] }>();
  for (const { parameters: all, agents, algorithms } of cases) {
    const { [SIZE_KEY]: size, ...parameters } = all;
    for (const { label, plateau, transient } of algorithms) {
      if (size === undefined || plateau === null) continue;
      const key = JSON.stringify([label, parameters]);
      const group = groups.get(key) ?? { algorithm: label, parameters, x: [], y: [] };
      groups.set(key, group);
      if (transient === null) continue;
      group.x.push(Math.log(agents));
      group.y.push(Math.log(transient));
    }
  }
  return Array.from(groups.values(), ({ algorithm, parameters, x, y }) => {
    const { slope, intercept, slopeMargin } = fitLine(x, y);
    const exponent = finiteEstimate({ value: slope, low: slope - slopeMargin, high: slope + slopeMargin });
    return { algorithm, parameters, points: x.length, exponent, scale: finiteOrNull(Math.exp(intercept)) };
  });
}
