/** Rows dealt to agents: agent i holds rows rowStart[i] up to rowStart[i + 1], which may be none. */
export interface Dataset {
  featureCount: number;
  /** Row by row, without the intercept's 1. Sparse data lists only its entries that are not zero. */
  features: Float64Array;
  /** Row j has the entries from entryStart[j] up to entryStart[j + 1], whose columns ascend. */
  sparse?: { entryStart: Uint32Array; columns: Uint32Array };
  /** Labels of −1 and +1, or regression targets. */
  targets: Float64Array;
  rowStart: Uint32Array;
}

// A vector that is longer than the features has the intercept as its last component.

/** Where a row starts in `features`. */
export function firstEntry({ sparse, featureCount }: Dataset, row: number): number {
  return sparse ? sparse.entryStart[row] : row * featureCount;
}

/** aᵀz for one row. */
export function scoreOf({ features, featureCount, sparse }: Dataset, row: number, z: ArrayLike<number>): number {
  let score = z.length > featureCount ? z[featureCount] : 0;
  if (sparse) {
    const { entryStart, columns } = sparse;
    for (let at = entryStart[row] | 0, end = entryStart[row + 1] | 0; at < end; at++)
      score += features[at] * z[columns[at] | 0];
  } else for (let c = 0; c < featureCount; c++) score += features[row * featureCount + c] * z[c];
  return score;
}

/** Adds `factor` times a row to `sum`. */
export function addRow(
  { features, featureCount, sparse }: Dataset,
  row: number,
  factor: number,
  sum: Float64Array,
): void {
  if (sparse) {
    const { entryStart, columns } = sparse;
    for (let at = entryStart[row] | 0, end = entryStart[row + 1] | 0; at < end; at++)
      sum[columns[at] | 0] += factor * features[at];
  } else for (let c = 0; c < featureCount; c++) sum[c] += factor * features[row * featureCount + c];
  if (sum.length > featureCount) sum[featureCount] += factor;
}
