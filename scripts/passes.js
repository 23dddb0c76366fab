// Prints what the compiler makes of a rule's round, for ten agents that may sleep: node scripts/passes.js FILE.rule
import { readFileSync } from 'node:fs';
import { isKernelWork } from '../dist/backends/wasm/rule/generate.js';
import { compileRule } from '../dist/rules/check.js';
import { stagesOf } from '../dist/rules/passes.js';
import { printStages, printSteps } from '../dist/rules/print.js';

const [file] = process.argv.slice(2);
if (!file) {
  console.error('Name a rule, as in: node scripts/passes.js rules/dgd.rule');
  process.exit(2);
}
const { round } = compileRule(
  { place: file, text: readFileSync(file, 'utf8') },
  { options: {}, place: file, agents: 10, dimension: 3, sleeps: true, averages: false },
);
console.log([...printSteps(round), '', ...printStages(stagesOf(round, isKernelWork))].join('\n'));
