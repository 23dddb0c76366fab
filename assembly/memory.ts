// Each part reserves its own arrays, so the layout is stated once. The host learns the addresses of those it fills
// from exported globals, and grows the memory after `layOut`.
import { QUAD, VECTOR } from './lanes';
import { agents, dimension } from './settings';

/** A double, so that a layout too large for the address space can still be reported. */
export let reserved: f64 = 0;

/**
 * The bytes of one agent's vector: the push-sum weight y (unused elsewhere), then `dimension` components from FIRST on,
 * then zeros up to a whole number of quads.
 */
export let stride: usize = 0;
export const FIRST: usize = VECTOR;

/** z_i − z* for each agent. Kernels hold offsets from z*, which spends the digits of f32 on the error. */
export let estimates: usize = 0;
/** Each agent's noisy gradient at its estimate. */
export let gradients: usize = 0;
/** Input: each agent's starting point as `dimension` doubles, from z* or from a rule's own origin. */
export let starts: usize = 0;

export function reserve(count: f64, bytes: usize): usize {
  const address = <usize>reserved;
  reserved += ceil((count * <f64>bytes) / 64) * 64;
  return address;
}

export function layOutAgents(): void {
  reserved = ceil(<f64>__heap_base / 64) * 64;
  stride = (dimension / 4 + 1) * QUAD;
  estimates = reserve(agents, stride);
  gradients = reserve(agents, stride);
  starts = reserve(agents, dimension * 8);
}


@inline
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}

export function startAgents(): void {
  clear(estimates, agents * stride);
  clear(gradients, agents * stride);
  for (let agent: usize = 0; agent < agents; agent++) {
    for (let c: usize = 0; c < dimension; c++) {
      const start = load<f64>(starts + (agent * dimension + c) * 8);
      v128.store(estimates + agent * stride + FIRST + c * VECTOR, v128.splat<Real>(<Real>start));
    }
  }
}
