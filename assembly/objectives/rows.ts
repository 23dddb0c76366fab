// The data where it is not screened, as src/backends/wasm/row-table.ts writes it. A row has the intercept's 1 in it.
// A built-in loss's dense row is multiplied by its label, if any. In the wide layout it is its components, padded with zeros to
// whole vectors, unless rows lie in the lanes. Then, and in the other layout, each holder's dense rows lie in panels, column by column. sparse.ts has the sparse rows.
import { entry, REAL, VECTOR } from '../lanes';
import { reserve, stride } from '../memory';
import { agents, dataHolders, noise, objective, rowCount, SAGA, screened, width, WRITTEN } from '../settings';

export const PANEL_ROWS: usize = 8;
/** Panels should still be in the nearest cache when they are added to the gradient. */
export const NEAR_BYTES: usize = 16384;
/** The rows of the largest panel, which is row-lanes.ts's. */
const MOST_PADDING: usize = 32;

/** Inputs: each holder's first row; each row's address; each dense row's argument of the loss at the origin; for a written loss, each row's label or target; ridge·origin, as an agent's vector. */
export let firstRows: usize = 0;
export let rowAddresses: usize = 0;
export let rowArguments: usize = 0;
export let rowTargets: usize = 0;
export let ridgePull: usize = 0;
/** For SAGA, each agent's sum of its rows times their remembered slopes. */
export let remembered: usize = 0;

export function layOutRows(): void {
  firstRows = reserve(dataHolders + 1, 4);
  rowAddresses = reserve(screened ? 0 : rowCount + 1, 4);
  rowArguments = reserve(screened ? 0 : rowCount + MOST_PADDING, REAL);
  rowTargets = reserve(objective == WRITTEN ? rowCount + MOST_PADDING : 0, REAL);
  ridgePull = reserve(width, VECTOR);
  remembered = reserve(noise == SAGA ? agents : 0, stride);
}


@inline
export function rowsOf(holder: usize): usize {
  return entry(firstRows, holder + 1) - entry(firstRows, holder);
}
