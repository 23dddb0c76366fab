import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadResult } from '../src/index.js';
import { rasgp } from './cli/support.js';
import { expectPicture, skipsExamples } from './helpers/pages.js';
import { scratch } from './helpers/scratch.js';

/** Each case's outcomes by label, with `last` for the lead metric in the last window. */
function casesOf({ summary, curves }) {
  const leads = curves.filter(({ metric }) => metric === curves[0].metric);
  return summary.cases.map(({ algorithms }, at) =>
    Object.fromEntries(
      algorithms.map((one) => {
        const { estimate, ciLow, ciHigh } = leads.filter(({ algorithm }) => algorithm === one.label)[at];
        return [one.label, { ...one, last: estimate.at(-1), low: ciLow.at(-1), high: ciHigh.at(-1) }];
      }),
    ),
  );
}

const below = (bound, outcomes) => Object.keys(outcomes).filter((label) => outcomes[label].last < bound);
const cost = (name, outcome) => outcome.costToTarget[name].value;

/** Each example's picture in docs/gallery.md, and what is said of it there. */
const GALLERY = {
  'exact-methods': {
    figure: 'gap',
    check([one]) {
      const rounds = Object.values(one).map((outcome) => cost('k', outcome));
      expect(rounds).toEqual([null, null, 200, 100, null, 100]);
    },
  },
  compression: {
    figure: 'gap',
    check([one]) {
      const [whole, ...compressed] = Object.values(one);
      // A cycle of 10 has 20 links, each of which carries two vectors of 101 numbers in a round.
      expect(cost('bits', whole)).toBe(cost('k', whole) * 40 * 32 * 101);
      expect(cost('bits', one['BEER sign'])).toBe(cost('k', one['BEER sign']) * 40 * (32 + 101));
      expect(compressed.map((outcome) => Math.round(cost('bits', whole) / cost('bits', outcome)))).toEqual([
        33, 24, 84,
      ]);
    },
  },
  'non-convex': {
    figure: 'gradient-norm',
    check([one]) {
      for (const bound of [1e-10, 1e-2]) expect(below(bound, one)).toEqual(['gradient-tracking', 'beer']);
    },
  },
  lasso: {
    figure: 'agent-error',
    check([one]) {
      for (const bound of [1e-15, 1e-3]) expect(below(bound, one)).toEqual(['extra', 'exact-diffusion']);
    },
  },
  'changing-graph': {
    figure: 'agent-error',
    check([one]) {
      for (const bound of [1e-8, 1e-2]) expect(below(bound, one)).toEqual(['gradient-tracking', 'push-pull']);
    },
  },
  admm: {
    figure: 'agent-error',
    check([one]) {
      expect([1e-15, 1e-8, 1e-3].map((bound) => below(bound, one))).toEqual([
        ['admm'],
        ['admm', 'r-fast'],
        ['admm', 'r-fast'],
      ]);
      expect(cost('epochs', one['r-fast'])).toBeLessThan(cost('epochs', one.admm));
    },
  },
  quadratics: {
    figure: 'agent-error',
    check([one]) {
      const [always, often] = Object.values(one).map((outcome) => cost('time', outcome));
      expect(always / often).toBeGreaterThan(4);
      expect(below(1e-2, one)).toHaveLength(2);
    },
  },
  instances: {
    figure: 'agent-error-by-problem-data-partition-concentration',
    check(cases) {
      expect(cases.map((one) => one['gradient-tracking'].high < one.dgd.low)).toEqual([true, true, false]);
    },
  },
  faults: {
    figure: 'gap-by-network',
    check([faultless, ...faulty]) {
      expect(below(1e-3, faultless)).toHaveLength(6);
      for (const one of faulty) {
        for (const bound of [1e-3, 0.1]) expect(below(bound, one)).toEqual(['rasgp', 'r-fast', 'dgd', 'add-opt']);
      }
    },
  },
};

const NAMES = readdirSync('examples').flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

describe.skipIf(skipsExamples)('the examples', { timeout: 600_000 }, () => {
  async function run(name, ...options) {
    const cwd = scratch({});
    const { status, stderr } = await rasgp(cwd, ['run', resolve(`examples/${name}.yaml`), '--out', 'out', ...options]);
    expect(status, stderr).toBe(0);
    const out = join(cwd, 'out');
    expect(existsSync(join(out, 'report.html'))).toBe(true);
    return { out, cases: casesOf(await loadResult(out)) };
  }

  test.each(Object.keys(GALLERY))('%s shows what the gallery says', async (name) => {
    const { out, cases } = await run(name);
    expectPicture(join(out, `${GALLERY[name].figure}.png`), name);
    GALLERY[name].check(cases);
  });

  test.each(NAMES.filter((name) => !(name in GALLERY)))('%s runs with fewer trials', async (name) => {
    const { cases } = await run(name, '--set', 'trials=20');
    const failed = cases.flatMap(Object.values).filter(({ last }) => !Number.isFinite(last));
    expect(failed.map(({ label }) => label)).toEqual(name === 'comparison' ? ['gradient-push'] : []);
  });
});
