import { isCentralized } from '../../model/algorithms/catalog.js';
import { stepAt } from '../../model/algorithms/step.js';
import { seedWords } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';

/** As many as the 16 KiB of uniform memory that every adapter has can describe. */
export const MOST_ROUNDS = 1023;
/** Bounds what one dispatch sends back. */
export const MOST_WINDOWS = 32;
export const DISPATCH_BYTES = 16 * (MOST_ROUNDS + 1);

/** The rounds from `first` up to `end`, which close the windows from `firstWindow` up to `endWindow`. */
export interface Dispatch {
  first: number;
  end: number;
  firstWindow: number;
  endWindow: number;
}

/** It has no rounds, and starts the trials. */
export const FIRST_DISPATCH: Dispatch = { first: 0, end: 0, firstWindow: 0, endWindow: 0 };

/** At most `rounds` more; null when all have been run. */
export function dispatchAfter(last: Dispatch, rounds: number, windowEnds: Uint32Array): Dispatch | null {
  const { end: first, endWindow: firstWindow } = last;
  if (firstWindow === windowEnds.length) return null;
  const end = Math.min(first + rounds, windowEnds[Math.min(firstWindow + MOST_WINDOWS, windowEnds.length) - 1]);
  let endWindow = firstWindow;
  while (endWindow < windowEnds.length && windowEnds[endWindow] <= end) endWindow++;
  return { first, end, firstWindow, endWindow };
}

function stepOf({ algorithm, graph }: Simulation, k: number): number {
  if ('perturbation' in algorithm) return stepAt(algorithm.perturbation, k + 1);
  if (!('step' in algorithm)) return 0;
  return stepAt(algorithm.step, k) * (isCentralized(algorithm) ? algorithm.period / graph.agents : 1);
}

/** The kernel's `Dispatch` structure. */
export function encodeDispatch(
  simulation: Simulation,
  { first, end, firstWindow }: Dispatch,
): Uint32Array<ArrayBuffer> {
  const { algorithm, windowEnds, firstIteration, seed } = simulation;
  const words = new Uint32Array(4 * (Math.max(end - first, 1) + 1));
  const floats = new Float32Array(words.buffer);
  words.set([...seedWords(seed), end - first, 0]);
  // A rule may use the first step as it starts.
  floats[4] = stepOf(simulation, firstIteration);
  for (let round = first, window = firstWindow, at = 4; round < end; round++, at += 4) {
    const closesWindow = Number(windowEnds[window] === round + 1);
    const updates = isCentralized(algorithm) && (round + 1) % algorithm.period === 0;
    floats[at] = stepOf(simulation, firstIteration + round);
    words.set([round, closesWindow, Number(updates)], at + 1);
    window += closesWindow;
  }
  return words;
}
