import { checkLinkCount } from '../../../model/graph/link-list.js';
import { counted } from '../../../support/wording.js';
import type { NamedLinks } from '../named-links.js';
import { ROUGH_SUM } from '../weights.js';

/**
 * Shares of the largest entry nearby, under which an entry is a rounding error, or may be one. A mixing matrix or a
 * Laplacian has been computed, while other weights may truly span many orders of magnitude.
 */
const COMPUTED = { residue: 1e-12, doubtful: 1e-6 };
const MEASURED = { residue: 1e-15, doubtful: 1e-12 };

/** A matrix's entries, kept until all are known, since only the others can show one to be a rounding error. */
export class Entries {
  private readonly cells: number[] = [];

  constructor(
    private readonly found: NamedLinks,
    private readonly size: number,
    private readonly symmetric = false,
  ) {}

  add(row: number, column: number, value: number): void {
    if (value !== 0) checkLinkCount(this.cells.push(row, column, value) / 3 - this.size, this.found.place);
  }

  /** Entry (i, j) becomes a link from i to j. */
  finish(): void {
    const { found, symmetric } = this;
    const [rowSums, columnSums, rowPeaks, columnPeaks] = [0, 1, 2, 3].map(() => new Float64Array(this.size));
    const count = (row: number, column: number, value: number): void => {
      rowSums[row] += value;
      columnSums[column] += value;
      rowPeaks[row] = Math.max(rowPeaks[row], Math.abs(value));
      columnPeaks[column] = Math.max(columnPeaks[column], Math.abs(value));
    };
    this.forEach((row, column, value) => {
      count(row, column, value);
      if (symmetric && row !== column) count(column, row, value);
    });
    const isComputed = [rowSums, columnSums].some(
      (sums) =>
        sums.every((sum) => Math.abs(sum - 1) <= ROUGH_SUM) ||
        sums.every((sum, node) => Math.abs(sum) <= ROUGH_SUM * rowPeaks[node]),
    );
    const { residue, doubtful } = isComputed ? COMPUTED : MEASURED;
    let [dropped, kept, largest] = [0, 0, 0];
    this.forEach((row, column, value) => {
      const share = row === column ? 1 : Math.abs(value) / Math.min(rowPeaks[row], columnPeaks[column]);
      if (share < residue) return void dropped++;
      if (share < doubtful) [kept, largest] = [kept + 1, Math.max(largest, Math.abs(value))];
      found.link(row, column, symmetric, value);
    });
    found.isMatrix = true;
    if (dropped > 0) {
      found.revisions.add('residue');
      found.remarks.push(
        `${counted(dropped, 'value')} under ${residue} of the others taken for rounding errors, and read as 0`,
      );
    }
    if (kept > 0) {
      const text = `${counted(kept, 'link')} with a weight of at most ${largest.toExponential(1)}, kept like any other`;
      found.warnings.push(`${found.place}: ${text}. If these are rounding errors, write 0 in their place.`);
    }
  }

  private forEach(visit: (row: number, column: number, value: number) => void): void {
    const { cells } = this;
    for (let at = 0; at < cells.length; at += 3) visit(cells[at], cells[at + 1], cells[at + 2]);
  }
}
