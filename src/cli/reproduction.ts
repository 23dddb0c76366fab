import { join } from 'node:path';
import { PAPER_FIGURES } from '../paper/experiments.js';
import { namesIn, storeOf } from '../run/store/record.js';

/** The paper's figures that have a run under `root`, if that is the folder of a reproduction and not of a run. */
export async function figuresUnder(root: string): Promise<string[]> {
  const holdsRun = async (folder: string): Promise<boolean> => (await namesIn(storeOf(folder))).length > 0;
  if (await holdsRun(root)) return [];
  const held = await Promise.all(PAPER_FIGURES.map((name) => holdsRun(join(root, name))));
  return PAPER_FIGURES.filter((_, index) => held[index]);
}
