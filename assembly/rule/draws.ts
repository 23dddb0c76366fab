// A rule's own draws, as src/backends/reference/rule-trial.ts makes them. Each function draws `count` numbers for every
// agent, from `first` on and `agentBytes` apart.
import { VECTOR } from '../lanes';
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

export function uniformDraw(first: usize, agentBytes: usize, count: usize): void {
  for (let agent: usize = 0; agent < agents; agent++)
    drawNumbers(UNITS, 1, streams + agent * STREAM, first + agent * agentBytes, count);
}

export function normalDraw(first: usize, agentBytes: usize, count: usize): void {
  for (let agent: usize = 0; agent < agents; agent++)
    drawNumbers(GAUSSIAN, 1, streams + agent * STREAM, first + agent * agentBytes, count);
}

export function sharedDraw(first: usize, agentBytes: usize, count: usize): void {
  drawNumbers(UNITS, 1, coins, first, count);
  for (let agent: usize = 1; agent < agents; agent++) memory.copy(first + agent * agentBytes, first, count * VECTOR);
}
