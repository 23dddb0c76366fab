import type { LinearForm, SparseMatrix, Trace } from '../../analysis/trace.js';
import { type Cell, csvRow } from '../tables/csv.js';

const CHUNK_LETTERS = 65_536;

/** Joins lines into pieces that are worth a write each. */
function* chunked(lines: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += line;
    if (chunk.length < CHUNK_LETTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

function* stateLines({ agents, dimension, states, rounds }: Trace): Generator<string> {
  const columns = (name: string, present: unknown): string[] =>
    present ? Array.from({ length: dimension }, (_, component) => `${name}_${component}`) : [];
  const deltas = columns('delta', rounds[0].delta);
  const weight = states[0].y ? ['y'] : [];
  yield csvRow(['k', 'agent', 'error', ...columns('z', true), ...weight, ...columns('x', states[0].x), ...deltas]);
  for (const [index, { k, errors, z, x, y }] of states.entries()) {
    for (let agent = 0; agent < agents; agent++) {
      const part = (all: Float64Array | null): Iterable<Cell> =>
        all?.subarray(agent * dimension, (agent + 1) * dimension) ?? [];
      const delta = index < rounds.length ? part(rounds[index].delta) : deltas.map(() => '');
      yield csvRow([k, agent, errors[agent], ...part(z), ...(y ? [y[agent]] : []), ...part(x), ...delta]);
    }
  }
}

function* wakingLines({ rounds }: Trace): Generator<string> {
  yield csvRow(['k', 'agent', 'awake']);
  for (const { k, awake } of rounds) for (const [agent, wakes] of awake.entries()) yield csvRow([k, agent, wakes]);
}

function* messageLines({ rounds }: Trace): Generator<string> {
  yield csvRow(['k', 'from', 'to', 'fate', 'delay', 'effective_delay']);
  for (const { k, messages } of rounds) {
    for (const { from, to, fate, delay, effectiveDelay } of messages()) {
      yield csvRow([k, from, to, fate, delay ?? '', effectiveDelay ?? '']);
    }
  }
}

function* keyLines(form: LinearForm): Generator<string> {
  yield csvRow(['row', 'holds', 'agent', 'from', 'to', 'level']);
  let row = 0;
  for (const key of form.key()) {
    const place = key.holds === 'agent' ? [key.agent, '', ''] : ['', key.from, key.to];
    yield csvRow([++row, key.holds, ...place, key.holds === 'in-flight' ? key.level : '']);
  }
}

function* matrixLines({ rows, columns, entries }: SparseMatrix, title: string): Generator<string> {
  yield `%%MatrixMarket matrix coordinate real general\n% ${title}; rows.csv is the key to the rows\n`;
  yield `${rows} ${columns} ${entries.length}\n`;
  for (const [row, column, value] of entries) yield `${row + 1} ${column + 1} ${value}\n`;
}

/** The trace's text files by name. Each is made only as it is read. */
export function* traceFiles(trace: Trace, names: string[] | null): Generator<[string, Iterable<string>]> {
  yield ['states.csv', chunked(stateLines(trace))];
  yield ['wakings.csv', chunked(wakingLines(trace))];
  yield ['messages.csv', chunked(messageLines(trace))];
  if (names) yield ['agents.csv', chunked([['agent', 'name'], ...names.entries()].map(csvRow))];
  const form = trace.linearForm;
  if (!form) return;
  yield ['rows.csv', chunked(keyLines(form))];
  yield ['start.mtx', chunked(matrixLines(form.start, `chi(${trace.rounds[0].k}), then psi in the last column`))];
  for (const { k } of trace.rounds) yield [`M-${k}.mtx`, chunked(matrixLines(form.matrix(k), `M(${k})`))];
}
