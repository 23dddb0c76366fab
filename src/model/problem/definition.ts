export interface ObjectiveContext {
  /** n */
  readonly agents: number;
  /** The problem's `options` in the experiment file. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Seeded from the experiment, so that every thread builds the same objective. */
  readonly random: { uniform(): number; normal(): number };
  /** An agent's rows of the problem's `data`; none without that key. */
  rowsOf(agent: number): { features: Float64Array; target: number }[];
}

/** F(z) = Σ f_i(z), given by its agents' gradients. */
export interface Objective {
  dimension: number;
  /** ∇f_i(z), without noise. */
  gradient(agent: number, z: Float64Array): ArrayLike<number>;
  /** μ = Σ μ_i, which sets the default step n/μ and the paper's bound. It is 1 if left out. */
  strongConvexity?: number;
  /** z*, solved from the gradients if left out. */
  optimum?: ArrayLike<number>;
}

export type ObjectiveDefinition = (context: ObjectiveContext) => Objective;

/**
 * Gives its types to the default export of a module that describes an objective.
 *
 * @example
 * // f_i(z) = (z − i)²/(2n)
 * export default defineObjective(({ agents }) => ({
 *   dimension: 1,
 *   gradient: (agent, [z]) => [(z - agent) / agents],
 * }));
 */
export function defineObjective(definition: ObjectiveDefinition): ObjectiveDefinition {
  return definition;
}
