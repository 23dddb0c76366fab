// A rule's own draws, as src/backends/reference/rule-trial.ts makes them. Each function draws `count` numbers for every
// agent, or with `perLink` for each of its in-links, from `first` on and `bytes` apart.
import { inStart } from '../graph';
import { entry, VECTOR } from '../lanes';
import { reserve } from '../memory';
import { drawNumbers, UNITS } from '../noise';
import { COIN_PURPOSE, openStreams, OWN_PURPOSE, STREAM } from '../random';
import { agents, GAUSSIAN } from '../settings';

let streams: usize = 0;
const coins = memory.data(<i32>STREAM, 64);

export function layOutDraws(): void {
  streams = reserve(agents, STREAM);
}

export function startDraws(): void {
  openStreams(streams, agents, OWN_PURPOSE);
  openStreams(coins, 1, COIN_PURPOSE);
}

function drawOwn(law: i32, first: usize, bytes: usize, count: usize, perLink: bool): void {
  for (let agent: usize = 0, at: usize = 0; agent < agents; agent++) {
    for (const end = perLink ? entry(inStart, agent + 1) : agent + 1; at < end; at++)
      drawNumbers(law, 1, streams + agent * STREAM, first + at * bytes, count);
  }
}

export function uniformDraw(first: usize, bytes: usize, count: usize, perLink: bool): void {
  drawOwn(UNITS, first, bytes, count, perLink);
}

export function normalDraw(first: usize, bytes: usize, count: usize, perLink: bool): void {
  drawOwn(GAUSSIAN, first, bytes, count, perLink);
}

export function sharedDraw(first: usize, bytes: usize, count: usize, perLink: bool): void {
  if (perLink) unreachable();
  drawNumbers(UNITS, 1, coins, first, count);
  for (let agent: usize = 1; agent < agents; agent++) memory.copy(first + agent * bytes, first, count * VECTOR);
}
