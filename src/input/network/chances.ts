import { CERTAIN } from '../../model/network/network.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';

/** The relative change in an event's probability, or in that of its opposite, from which rounding is worth a warning. */
const NOTABLE_ROUNDING = 0.01;

/** Turns probabilities into chances, with one warning a key at most. */
export class Rounding {
  private readonly warned = new Set<string>();

  constructor(private readonly notify: Notify) {}

  /** Never makes a possible event impossible, or an uncertain one certain. */
  chance(probability: number, key: string, place = key): number {
    const rare = Math.min(probability, 1 - probability);
    if (rare > 0 && rare * CERTAIN < 1) {
      const bound = Math.round(probability);
      throw new InputError(
        place,
        `a probability of ${probability} is within 1/${CERTAIN} of ${bound}, which is finer than the draws resolve`,
        `Use ${bound}, or a probability at least 0.000016 away from it.`,
      );
    }
    const chance = Math.round(probability * CERTAIN);
    this.review(probability, chance, key);
    return chance;
  }

  /** The cuts that split the draws in proportion to the weights, whose last is positive. */
  cuts(weights: number[], key: string): Uint32Array {
    const heaviest = Math.max(...weights);
    const total = weights.reduce((sum, weight) => sum + weight / heaviest, 0);
    const cuts = new Uint32Array(weights.length);
    let below = 0;
    weights.forEach((weight, index) => {
      const probability = weight / heaviest / total;
      below += probability;
      cuts[index] = Math.round(below * CERTAIN);
      const chance = cuts[index] - (cuts[index - 1] ?? 0);
      if (weight > 0 && (probability * CERTAIN < 1 || chance === 0)) {
        const reason = `a delay of ${index + 1} has under 1/${CERTAIN} of the weight, which is finer than the draws resolve`;
        throw new InputError(`${key}.${index}`, reason, 'Give it more weight, or 0.');
      }
      this.review(probability, chance, key);
    });
    return cuts.slice(0, -1);
  }

  private review(probability: number, chance: number, key: string): void {
    const change = Math.abs(chance / CERTAIN - probability);
    if (change <= NOTABLE_ROUNDING * Math.min(probability, 1 - probability) || this.warned.has(key)) return;
    this.warned.add(key);
    const [given, used] = [probability, chance / CERTAIN].map((value) => Number(value.toPrecision(7)));
    const text = `${key}: a probability of ${given} is run as ${used}, since draws come in steps of 1/${CERTAIN}.`;
    this.notify({ level: 'warning', text });
  }
}
