import { InputError } from '../../support/errors.js';
import { counted, listed, quote, suggestion } from '../../support/wording.js';
import type { Cell } from './rows.js';

const isWhole = (name: string): boolean => /^[-+]?\d+(\.0*)?$/.test(name);

/** By the graph's names if it has them. Otherwise as a graph file's are numbered: by id, or by first appearance. */
function numbering(distinct: string[], agents: number, names: string[] | null): (name: string) => number | undefined {
  if (names) {
    const numbers = new Map(names.map((name, agent) => [name.normalize(), agent]));
    // A column of floats writes 3 as 3.0.
    return (name) => numbers.get(name.normalize()) ?? (isWhole(name) ? numbers.get(String(Number(name))) : undefined);
  }
  const keyOf = distinct.every(isWhole) ? Number : String;
  const keys = [...new Set<Cell>(distinct.map((name) => keyOf(name)))];
  if (keyOf === Number) keys.sort((a, b) => Number(a) - Number(b));
  if (keys.length !== agents) {
    throw new InputError(
      'problem.data.partition',
      `the column names ${counted(keys.length, 'agent')} (${listed(keys.map(quote), 'and', 5)}), but the graph has ${agents}`,
      `Set \`graph.agents\` to ${keys.length}, or use a graph whose agents have the names in the column.`,
    );
  }
  const numbers = new Map(keys.map((key, agent) => [key, agent]));
  return (name) => numbers.get(keyOf(name));
}

/** The agent that each row's cell names. */
export function agentsNamed(
  owners: Cell[],
  agents: number,
  names: string[] | null,
  placeOf: (row: number) => string,
): Uint32Array {
  const numberOf = numbering([...new Set(owners)].map(String), agents, names);
  return Uint32Array.from(owners, (owner, row) => {
    const agent = numberOf(String(owner));
    if (agent !== undefined) return agent;
    throw new InputError(
      placeOf(row),
      `the graph has no agent named ${quote(owner)}`,
      suggestion(String(owner), names ?? []),
    );
  });
}
