import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, program } from 'commander';
import { variants, webgpu } from './backends.js';
import { faultyCliffs } from './faulty-cliffs.js';
import { faults, numpy, valued } from './numpy.js';
import { cliffs, loops } from './loops.js';
import { parts } from './parts.js';
import { peer } from './peer.js';
import { formulas, rules } from './rules.js';
import { growth, startUp, threads } from './scaling.js';
import type { BenchOptions, Section, Table } from './section.js';
import { wholeJob } from './whole-job.js';
import { fresh, own, yardstick } from './yardstick.js';

const SECTIONS: Record<string, Section> = {
  yardstick,
  fresh,
  own,
  numpy,
  valued,
  loops,
  cliffs,
  'faulty-cliffs': faultyCliffs,
  'whole-job': wholeJob,
  faults,
  variants,
  rules,
  formulas,
  parts,
  threads,
  'start-up': startUp,
  growth,
  webgpu,
  peer,
};

function print({ title, rows, note }: Table): void {
  console.log(`\n## ${title}\n`);
  const cell = (value: string | number): string =>
    typeof value === 'number' ? String(Number(value.toPrecision(3))) : value;
  const lines = [Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row).map(cell))];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  if (rows.length > 0)
    for (const line of lines)
      console.log(
        line
          .map((text, column) => text.padEnd(widths[column]))
          .join('  ')
          .trimEnd(),
      );
  if (note) console.log(note);
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[sections...]', 'all if left out').choices(Object.keys(SECTIONS)))
  .option('--trials <n>', 'trials in the whole-process runs', Number, 100)
  .option('--repeats <n>', 'how often each of those is timed; the median counts', Number, 1)
  .option('--seed <n>', 'of the freshly drawn data', Number, Date.now() % 1e6)
  .option('--f64', 'also time f64 against C')
  .option('--data <file>', 'a CSV for the section `own`')
  .option('--graph <file>', 'an edge list for the section `own`')
  .option('--json <file>', 'also write the results here')
  .parse();

const { json, ...options } = program.opts<Omit<BenchOptions, 'scratch'> & { json?: string }>();
const machine = `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`;
const scratch = mkdtempSync(join(tmpdir(), 'rasgp-bench-'));
const tables: Record<string, Table> = {};
console.log(machine);
try {
  for (const name of program.args.length > 0 ? program.args : Object.keys(SECTIONS)) {
    tables[name] = await SECTIONS[name]({ ...options, scratch });
    print(tables[name]);
    if (json) writeFileSync(json, `${JSON.stringify({ machine, options, tables }, null, 2)}\n`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
