// Each part reserves its own arrays, so the layout is stated once. The host learns the addresses of those it fills
// from exported globals, and grows the memory after `layOut`.
import { get, put, QUAD, REAL, VECTOR } from './lanes';
import { agents, dimension, wide, width } from './settings';

/** A double, so that a layout too large for the address space can still be reported. */
export let reserved: f64 = 0;

/**
 * The bytes of one agent's vector: the push-sum weight y (unused elsewhere), then `width` vectors from FIRST on,
 * then zeros up to a whole number of quads.
 */
export let stride: usize = 0;
export const FIRST: usize = VECTOR;

/** Each agent's z, as seen from the origin of src/model/origin.ts. */
export let estimates: usize = 0;
/** Each agent's noisy gradient at its estimate. */
export let gradients: usize = 0;
/** Input: each agent's `z0`, which is the first of `estimates`. */
export let starts: usize = 0;
/** The mask of the lanes that hold components, in a wide layout's last vector. */
export const lastLanes = memory.data(<i32>VECTOR, 64);

export function reserve(count: f64, bytes: usize): usize {
  const address = <usize>reserved;
  reserved += ceil((count * <f64>bytes) / 64) * 64;
  return address;
}

export function startLayout(): void {
  reserved = ceil(<f64>__heap_base / 64) * 64;
}

export function layOutAgents(): void {
  startLayout();
  stride = (width / 4 + 1) * QUAD;
  estimates = reserve(agents, stride);
  gradients = reserve(agents, stride);
  starts = reserve(agents, stride);
}


@inline
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}

export function startAgents(): void {
  memory.copy(estimates, starts, agents * stride);
  clear(gradients, agents * stride);
  memory.fill(lastLanes, 0xff, wide ? dimension * REAL - (width - 1) * VECTOR : VECTOR);
}

/** A rule's arithmetic may leave anything in the lanes past the last component. */
export function clearSpareLanes(first: usize, bytes: usize, count: usize): void {
  if (!wide) return;
  for (let last = first + (width - 1) * VECTOR; count > 0; count--, last += bytes)
    put(last, v128.and(get(last), get(lastLanes)));
}
