import { readFileSync } from 'node:fs';

/** The fenced blocks of a page of the manual. One that opens with a file name is a file for the reader to save. */
export function blocksOf(page) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(([, language, code], index) => ({
    name: `${page}, block ${index + 1}`,
    language,
    code,
    file: /^(?:\/\/|#) (\S+\.(?:mjs|rule|yaml))\n/.exec(code)?.[1],
  }));
}
