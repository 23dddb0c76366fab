// The choice between the two layouts, by a model of their costs.
import { programOf, ruleOf } from '../../model/algorithms/rule.js';
import { CERTAIN, hasLinkFaults } from '../../model/network/network.js';
import { additiveSize, picksOf } from '../../model/noise.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { isDeterministic } from '../../model/randomness.js';
import type { Simulation } from '../../model/simulation.js';
import { actionsOf } from '../../rules/program.js';
import { canScreen } from './screened-table.js';

/** From this dimension on, what a trial does with rows of its own outweighs its share of the network's draws. */
const WIDE_DIMENSION = 16;
/** Past this, several trials' vectors would not stay in any cache. */
const MOST_SHARED_DIMENSION = 2000;

/**
 * In units of one entry of a picked row, which trials that lie side by side go through one by one. In the wide layout a
 * short row costs about 4, but each trial pays 7 for each agent and 9 for each faulty link.
 */
function picksOutweighLinks(simulation: Simulation): boolean {
  const { problem, noise, graph } = simulation;
  const faultyLinks = hasLinkFaults(simulation) ? graph.targets.length / graph.agents : 0;
  return picksOf(noise) * (problem.dimension - 4) > 7 + 9 * faultyLinks;
}

/** The share of rounds in which an agent wakes, taking all agents to be alike. */
function awakeShare({ graph, network: { wake, maxWakeGap } }: Simulation): number {
  const chance = wake ? wake.reduce((sum, own) => sum + own, 0) / graph.agents / CERTAIN : 1;
  return chance > 0 ? chance / (1 - (1 - chance) ** maxWakeGap) : 1 / maxWakeGap;
}

/** One trial draws a whole vector for each component of noise. */
const DRAWS = { uniform: 2, shared: 2, normal: 9 };

/**
 * For exact gradients of dense rows, in the same units. Trials that lie side by side all read an agent's rows if any of the
 * eight wakes it, or about a fifth of them if screened, and move a vector on a link if any has a message. One trial skips
 * what it does not need, but reads a row a quarter more slowly, and pays alone for each agent, link and draw.
 */
function skippingPays(simulation: Simulation, problem: DataProblem): boolean {
  const { graph, noise, algorithm } = simulation;
  if (problem.data.sparse || !ruleOf(algorithm)) return false;
  const [{ dimension }, program] = [problem, programOf(simulation)];
  const actions = actionsOf(program.round);
  const skipsSleepers = actions.every((action) => action.op !== 'gradient' || action.when === program.awake);
  const awake = skipsSleepers ? awakeShare(simulation) : 1;
  const rows = problem.data.targets.length / graph.agents;
  const read = canScreen(problem, graph.agents) ? 0.2 + dimension / rows : 1 - (1 - awake) ** 8;
  const skipsLinks = program.channels.every(({ keeps }) => keeps === 'newest' || keeps === 'recovered');
  const perLink = hasLinkFaults(simulation) ? 14 - (skipsLinks ? dimension / 5 : 0) : 2;
  const draws = actions.reduce(
    (sum, action) => sum + (action.op === 'draw' && action.to.vector ? DRAWS[action.law] : 0),
    additiveSize(noise) === 0 ? 0 : DRAWS[noise.kind === 'gaussian' ? 'normal' : 'uniform'],
  );
  const paid = 40 + (perLink * graph.targets.length) / graph.agents + draws * dimension;
  return (read - 1.25 * awake) * rows * (dimension / 8 + 1) > paid;
}

/** Trials that all read every row are faster side by side. */
function suitsWide(simulation: Simulation): boolean {
  const { problem, noise } = simulation;
  if (!fitsData(problem)) return false;
  if (problem.dimension > MOST_SHARED_DIMENSION) return true;
  const isSmall = problem.dimension < WIDE_DIMENSION;
  if (picksOf(noise) > 0) return !isSmall || (!problem.data.sparse && picksOutweighLinks(simulation));
  if (skippingPays(simulation, problem)) return true;
  // One trial fills the lanes with its rows, unless screening spares it most of them.
  if (isSmall && (problem.data.sparse || canScreen(problem, simulation.graph.agents))) return false;
  return additiveSize(noise) === 0 && isDeterministic(simulation);
}

const chosen = new WeakMap<Simulation, boolean>();

/** Whether a lane is to hold a component. The number of trials has no say, since the layout shows in the rounding. */
export function isWide(simulation: Simulation): boolean {
  if (!chosen.has(simulation)) chosen.set(simulation, suitsWide(simulation));
  return chosen.get(simulation)!;
}

/** Gives a cut-down copy the layout of the simulation that it stands for. */
export function shareLayout(simulation: Simulation, copy: Simulation): void {
  chosen.set(copy, isWide(simulation));
}
