import { CERTAIN, type Network } from '../../model/network/network.js';

/** E[ν] and E[ν²] for the gap ν between an agent's wakings. */
export interface Gap {
  mean: number;
  meanSquare: number;
}

/** ν = min(geometric, Lu), so P(ν ≥ j) = (1 − p)^(j − 1) up to Lu, and E[ν²] = Σ (2j − 1)·P(ν ≥ j). */
function gapOf(chance: number, maxWakeGap: number): Gap {
  const p = chance / CERTAIN;
  if (maxWakeGap === Infinity) return { mean: 1 / p, meanSquare: (2 - p) / (p * p) };
  const gap = { mean: 0, meanSquare: 0 };
  for (let j = 1, reach = 1; j <= maxWakeGap && reach > 1e-30; j++, reach *= 1 - p) {
    gap.mean += reach;
    gap.meanSquare += (2 * j - 1) * reach;
  }
  return gap;
}

/** Each agent's gap, from the chances as they are simulated. */
export function wakeGaps({ wake, maxWakeGap }: Network, agents: number): Gap[] {
  const byChance = new Map<number, Gap>();
  return Array.from({ length: agents }, (_, agent) => {
    const chance = wake ? wake[agent] : CERTAIN;
    if (!byChance.has(chance)) byChance.set(chance, gapOf(chance, maxWakeGap));
    return byChance.get(chance)!;
  });
}
