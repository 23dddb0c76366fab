import { checkLinkCount } from '../../model/graph/link-list.js';
import { openStream, Purpose } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import type { GraphSpec } from '../experiment/schema.js';
import { connectedPart, type GivenContext, givenGraph } from './given.js';
import type { NamedGraph } from './names.js';
import { patternGraph } from './patterns.js';
import { drawConnected, drawsAllowed, randomModel } from './random.js';
import { connectedWithin, joinSequence } from './sequence.js';
import { isRandom, type SequenceSpec } from './specs.js';
import { roundingNote, unusedWeightsNote } from './weights.js';

interface Context extends GivenContext {
  seed: number;
}

/** With more draws than this, a connected graph is no longer typical of its family. */
const FEW_DRAWS = 10;

/** A strongly connected graph, or a repeating sequence that is so as a whole. */
export async function buildGraph(spec: GraphSpec, context: Context): Promise<NamedGraph> {
  const { seed, notify } = context;
  if (spec.kind === 'sequence') return buildSequence(spec, context);
  if (spec.kind === 'file' || spec.kind === 'links') {
    const named = connectedPart(await givenGraph(spec, 'graph', context), spec, notify);
    if (spec.kind === 'file') (context.usesWeights ? roundingNote : unusedWeightsNote)(named, spec).forEach(notify);
    return named;
  }
  if (!isRandom(spec)) return { graph: patternGraph(spec, 'graph', notify), names: null };
  const { graph, draws } = drawConnected(spec, 'graph', openStream(seed, Purpose.graph));
  if (draws > FEW_DRAWS) {
    notify({ level: 'info', text: `It took ${draws} draws to find a strongly connected ${spec.kind} graph.` });
  }
  return { graph, names: null };
}

/** No single graph need be connected, so the random ones are redrawn together until the sequence is. */
async function buildSequence(spec: SequenceSpec, context: Context): Promise<NamedGraph> {
  const stream = openStream(context.seed, Purpose.graph);
  const members: (() => NamedGraph)[] = [];
  let size = 0;
  for (const [round, member] of spec.graphs.entries()) {
    const key = `graph.graphs.${round}`;
    if (isRandom(member)) {
      const { draw, expectedLinks } = randomModel(member, key);
      members.push(() => ({ graph: draw(stream), names: null }));
      size += member.agents + expectedLinks;
    } else {
      if ('component' in member && member.component) {
        const reason = 'a graph in a sequence need not be connected, so no component is chosen';
        throw new InputError(`${key}.component`, reason, 'Remove this key.');
      }
      const fixed =
        'agents' in member
          ? { graph: patternGraph(member, key, context.notify), names: null }
          : await givenGraph(member, key, context);
      members.push(() => fixed);
      size += fixed.graph.agents + fixed.graph.targets.length;
    }
    checkLinkCount(size, 'graph.graphs');
  }
  const allowed = spec.graphs.some(isRandom) ? drawsAllowed(size * (4 + members.length)) : 1;
  for (let draws = 1; ; draws++) {
    const sequence = joinSequence(
      members.map((member) => member()),
      context.usesWeights,
    );
    const rounds = connectedWithin(sequence, spec.connectedWithin);
    if (rounds instanceof InputError) {
      if (draws < allowed) continue;
      throw allowed === 1
        ? rounds
        : new InputError(rounds.place, `after ${draws} draws, ${rounds.reason}`, rounds.remedy);
    }
    const { agents, targets } = sequence.graph;
    const whole = `${counted(members.length, 'graph')}, ${counted(agents, 'agent')} and ${counted(targets.length, 'link')}`;
    context.notify({ level: 'info', text: `The sequence has ${whole} in all, and is B-connected with B = ${rounds}.` });
    return sequence;
  }
}
