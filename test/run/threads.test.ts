import { expect, test } from 'vitest';
import { rasgp, summaryIn, table } from '../cli/support.js';
import { LONG } from '../helpers/long.js';
import { FAULTY } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';

test.each(LONG ? ['f32', 'f64'] : ['f32'])(
  'curves.csv is the same byte for byte on 1, 2 and 5 threads, in %s',
  async (precision) => {
    const experiment = {
      trials: 103,
      iterations: LONG ? 1000 : 200,
      graph: { agents: 12 },
      network: FAULTY,
      metrics: ['error', 'disagreement'],
    };
    const folder = scratch({ 'experiment.json': experiment });
    for (const threads of ['1', '2', '5']) {
      const { status } = await rasgp(
        folder,
        `run experiment.json --precision ${precision} --threads ${threads} --out ${threads} --no-figures`,
      );
      expect([status, summaryIn(folder, threads).backend.threads]).toEqual([0, Number(threads)]);
      expect(table(folder, threads)).toBe(table(folder, '1'));
    }
  },
);
