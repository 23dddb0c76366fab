/** One trial on the reference back end, a round at a time. */
export interface Trial {
  advance(): void;
  /** Each agent's z_i; the one iterate for `centralized`. */
  estimates(): ArrayLike<number>[];
  /** z*, which perturbations move. */
  readonly target: Float64Array;
  readonly sent: number;
  readonly delivered: number;
  readonly bits: number;
  readonly exchanges: number;
  readonly gradients: { rows: number };
}
