/** What an agent knows for the whole of a trial. */
export interface Agent {
  /** From 0. */
  readonly id: number;
  /** n */
  readonly agents: number;
  readonly dimension: number;
  /** In ascending order. For a time-varying graph, all that it ever has. */
  readonly inNeighbours: readonly number[];
  readonly outNeighbours: readonly number[];
  /** The entry's `options` in the experiment file. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The agent's own generator in this trial. It changes nothing that another algorithm meets. */
  readonly random: { uniform(): number; normal(): number };
  /** A fresh copy of the starting point: all ones, or for averaging the agent's value. */
  start(): Float64Array;
  /** ∇f_i(z) with noise, as a fresh array. The noise is drawn once a round, so calls within a round share it. */
  gradient(z: ArrayLike<number>): Float64Array;
  outDegreeOf(agent: number): number;
}

export interface Letter<Message> {
  readonly from: number;
  /** The round in which it was sent. */
  readonly sentAt: number;
  readonly message: Message;
}

export interface Round {
  readonly k: number;
  /** α(k) */
  readonly step: number;
}

/** What an agent sees and can do in a round in which it wakes. */
export interface Waking<Message> extends Round {
  /** The sum of α over the rounds since it last woke, this one included. */
  readonly stepSum: number;
  /** What has arrived since it last woke, in order of arrival; an overtaken message comes after a newer one. */
  readonly inbox: readonly Letter<Message>[];
  /** The out-neighbours whose links exist in this round. */
  readonly receivers: readonly number[];
  /** Sends to one of `receivers`. Nothing is copied, so do not change a message once it is sent. */
  send(to: number, message: Message): void;
}

/** A decentralized algorithm, from one agent's point of view. */
export interface AlgorithmDefinition<State = unknown, Message = unknown> {
  init(agent: Agent): State;
  /** Changes the state in place. */
  wake(state: State, agent: Agent, round: Waking<Message>): void;
  /** Called in the rounds that the agent sleeps through. */
  sleep?(state: State, agent: Agent, round: Round): void;
  /** z_i: the agent's current answer. */
  estimate(state: State): ArrayLike<number>;
}

/**
 * Gives its types to the default export of a module that describes one agent.
 *
 * @example
 * export default defineAlgorithm({
 *   init: (agent) => ({ z: agent.start() }),
 *   wake(state, agent, { step }) {
 *     agent.gradient(state.z).forEach((slope, c) => (state.z[c] -= step * slope));
 *   },
 *   estimate: (state) => state.z,
 * });
 */
export function defineAlgorithm<State, Message>(
  definition: AlgorithmDefinition<State, Message>,
): AlgorithmDefinition<State, Message> {
  return definition;
}
