/** Rows dealt to agents: agent i holds rows rowStart[i] up to rowStart[i + 1], which may be none. */
export interface Dataset {
  featureCount: number;
  /** Row by row, without the intercept's 1. */
  features: Float64Array;
  /** Labels of −1 and +1, or regression targets. */
  targets: Float64Array;
  rowStart: Uint32Array;
}
