// A rule's own draws, as src/backends/reference/rule-trial.ts makes them. Each function fills `count` vectors for every
// agent, from `first` on and `agentBytes` apart.
import { all, fromInteger, get, mul, put, VECTOR } from '../lanes';
import { reserve } from '../memory';
import { drawNormals, oddUnits, UNIT } from '../noise';
import { COIN_PURPOSE, drawWords, openStreams, OWN_PURPOSE, STREAM } from '../random';
import { agents } from '../settings';

let streams: usize = 0;
const coins = memory.data(<i32>STREAM, 16);

export function layOutDraws(): void {
  streams = reserve(agents, STREAM);
}

export function startDraws(firstTrial: u32): void {
  openStreams(streams, agents, OWN_PURPOSE, firstTrial);
  openStreams(coins, 1, COIN_PURPOSE, firstTrial);
}

export function drawUnits(stream: usize, out: usize, count: usize): void {
  drawWords(stream, out, out + count * VECTOR);
  for (let at = out; at < out + count * VECTOR; at += VECTOR) put(at, mul(fromInteger(oddUnits(get(at))), all(UNIT)));
}

export function uniformDraw(first: usize, agentBytes: usize, count: usize): void {
  for (let agent: usize = 0; agent < agents; agent++)
    drawUnits(streams + agent * STREAM, first + agent * agentBytes, count);
}

export function normalDraw(first: usize, agentBytes: usize, count: usize): void {
  for (let agent: usize = 0; agent < agents; agent++)
    drawNormals(streams + agent * STREAM, first + agent * agentBytes, count, 1);
}

export function sharedDraw(first: usize, agentBytes: usize, count: usize): void {
  drawUnits(coins, first, count);
  for (let agent: usize = 1; agent < agents; agent++) memory.copy(first + agent * agentBytes, first, count * VECTOR);
}
