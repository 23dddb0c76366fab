import type { LinearForm, SparseMatrix } from '../../analysis/trace.js';
import type { Graph } from '../../model/graph/graph.js';
import { forEachLink } from '../../model/graph/link-list.js';
import { NOT_SENT } from '../../model/network/draws.js';
import { addScaled } from '../../support/vectors.js';
import type { RoundEvents } from './deliveries.js';

/** Mass on a link: in flight at a level from 1, or held back at level 0. */
interface LinkMass {
  link: number;
  level: number;
  mass: Float64Array;
}

/** How many equal shares a waking agent makes: one to keep, and one for each link that exists in the round. */
function sharesOf({ outStart }: Graph, { fate }: RoundEvents, agent: number): number {
  return fate.subarray(outStart[agent], outStart[agent + 1]).reduce((sum, drawn) => sum + +(drawn !== NOT_SENT), 1);
}

/** Follows the mass on the links through the rounds before the first that is traced. */
export class LinkMasses {
  private readonly heldBack: Float64Array[];
  private inFlight: LinkMass[] = [];

  constructor(
    private readonly graph: Graph,
    width: number,
  ) {
    this.heldBack = Array.from(graph.targets, () => new Float64Array(width));
  }

  /** @param masses each waking agent's x_i + Δ_i, then its y_i */
  advance(events: RoundEvents, masses: Float64Array[]): void {
    const shares = masses.map((_, agent) => sharesOf(this.graph, events, agent));
    this.inFlight = this.inFlight.filter((flight) => --flight.level > 0);
    forEachLink(this.graph, (from, _to, link) => {
      const mass = this.heldBack[link];
      if (events.fate[link] !== NOT_SENT) addScaled(mass, 1 / shares[from], masses[from]);
      if (events.effectiveDelay[link] === 0) return;
      this.inFlight.push({ link, level: events.effectiveDelay[link], mass });
      this.heldBack[link] = new Float64Array(mass.length);
    });
  }

  all(): LinkMass[] {
    return [...this.inFlight, ...this.heldBack.map((mass, link) => ({ link, level: 0, mass }))];
  }
}

export function linearForm(
  graph: Graph,
  Ld: number,
  start: { agents: Float64Array[]; links: LinkMass[] },
  eventsAt: (k: number) => RoundEvents,
): LinearForm {
  const { agents, outStart, targets } = graph;
  const links = targets.length;
  const size = agents + (Ld + 1) * links;
  const rowOf = (link: number, level: number): number => agents + (level === 0 ? Ld : level - 1) * links + link;
  const masses = [
    ...start.agents.map((mass, row) => ({ row, mass })),
    ...start.links.map(({ link, level, mass }) => ({ row: rowOf(link, level), mass })),
  ].sort((a, b) => a.row - b.row);
  const startEntries = Array.from(start.agents[0]).flatMap((_, column) =>
    masses.map(({ row, mass }): [number, number, number] => [row, column, mass[column]]),
  );
  return {
    Ld,
    start: { rows: size, columns: start.agents[0].length, entries: startEntries.filter(([, , value]) => value !== 0) },
    matrix(k) {
      const events = eventsAt(k);
      const entries: SparseMatrix['entries'] = [];
      // What a link is given goes with its message if that is ever processed, and is otherwise held back.
      const destination = (link: number): number => rowOf(link, events.effectiveDelay[link]);
      for (let agent = 0; agent < agents; agent++) {
        const share = 1 / sharesOf(graph, events, agent);
        entries.push([agent, agent, share]);
        for (let link = outStart[agent]; link < outStart[agent + 1]; link++) {
          if (events.fate[link] !== NOT_SENT) entries.push([destination(link), agent, share]);
        }
      }
      for (let column = agents; column < size; column++) {
        const link = (column - agents) % links;
        const row =
          column >= size - links ? destination(link) : column < agents + links ? targets[link] : column - links;
        entries.push([row, column, 1]);
      }
      return { rows: size, columns: size, entries };
    },
    *key() {
      for (let agent = 0; agent < agents; agent++) yield { holds: 'agent', agent };
      const ends: { from: number; to: number }[] = [];
      forEachLink(graph, (from, to) => ends.push({ from, to }));
      for (let level = 1; level <= Ld; level++) for (const link of ends) yield { holds: 'in-flight', ...link, level };
      for (const link of ends) yield { holds: 'held-back', ...link };
    },
  };
}
