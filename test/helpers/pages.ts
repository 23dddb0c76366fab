import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';

/** The fenced blocks of a page of the manual. One that opens with a file name is a file for the reader to save. */
export function blocksOf(page) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(([, language, code], index) => ({
    name: `${page}, block ${index + 1}`,
    language,
    code,
    file: /^(?:\/\/|#) (\S+\.(?:mjs|rule|yaml))\n/.exec(code)?.[1],
  }));
}

/** For `skipIf`, on the tests that only `.ci/examples` runs. */
export const skipsExamples = !process.env.RASGP_TEST_EXAMPLES;

/** The manual's `image` is this figure, which replaces it under `.ci/examples --draw`. */
export function expectPicture(figure, image) {
  expect(existsSync(figure), figure).toBe(true);
  if (process.env.RASGP_TEST_EXAMPLES === 'draw') copyFileSync(figure, `docs/images/${image}.png`);
}
