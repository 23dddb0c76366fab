import type { TopLevelSpec } from 'vega-lite';
import type { ExperimentTrace, TraceState } from '../../analysis/trace.js';
import { isCentralized } from '../../model/algorithms/catalog.js';
import { plain, sub } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { linearAxis, logAxis } from './axis.js';
import { DISTINCT_STYLES, INK, measuredStyle, type Panel, type Series } from './chart.js';
import { couplingPhrases, describeParameters, lettered } from './describe.js';
import { layOut } from './layout.js';
import { nameOf as methodName } from './methods.js';
import { type FigureFormat, renderFigure } from './render.js';

const LONGEST_NAME = 24;
/** How many agents are drawn singly when there are too many to draw them all. */
const SINGLED_OUT = 3;

type Quantity = (state: TraceState) => Float64Array;

/** The agents whose errors rise highest above the median agent's. A value that is not finite ranks first. */
function spikiest({ agents, states }: ExperimentTrace): number[] {
  const peaks = new Float64Array(agents);
  for (const { errors } of states) {
    const median = errors.toSorted()[agents >> 1];
    errors.forEach((error, agent) => {
      const ratio = Number.isFinite(error) ? error / median : Number.MAX_VALUE;
      if (ratio > peaks[agent]) peaks[agent] = ratio;
    });
  }
  return [...peaks.keys()].sort((a, b) => peaks[b] - peaks[a]).slice(0, SINGLED_OUT);
}

function allAgents({ states }: ExperimentTrace, pick: Quantity): Series {
  const points = states.map((state) => {
    const sorted = pick(state).toSorted();
    return { x: state.k, y: sorted[sorted.length >> 1], low: sorted[0], high: sorted[sorted.length - 1] };
  });
  return {
    label: 'median and range of all',
    style: { colour: INK, line: 'solid', marker: null },
    points,
    spread: 'band',
  };
}

export function traceSpec(trace: ExperimentTrace): TopLevelSpec {
  const { agents, states, names, experiment, parameters, trial } = trace;
  const [algorithm] = experiment.algorithms;
  const few = agents <= DISTINCT_STYLES;
  const shown = few ? [...states[0].errors.keys()] : spikiest(trace);
  const nameOf = (agent: number): string =>
    isCentralized(algorithm) ? '' : `agent ${plain(names?.[agent] ?? String(agent), LONGEST_NAME)}`;
  const x = linearAxis('round k', [states[0].k, states[states.length - 1].k], 0);
  const panel = (title: string, axis: string, pick: Quantity): Panel => {
    const series = shown.map((agent, index): Series => ({
      label: nameOf(agent),
      style: measuredStyle(index),
      points: states.map((state) => ({ x: state.k, y: pick(state)[agent] })),
    }));
    if (!few) series.push(allAgents(trace, pick));
    const values = series.flatMap(({ points }) => points.flatMap(({ y, low = y, high = y }) => [y, low, high]));
    return { title, x, y: logAxis(axis, values), series };
  };
  const panels = [panel('Errors', `‖z${sub('i')} − z*‖²`, ({ errors }) => errors)];
  if (states[0].y) panels.push(panel('Weights', `y${sub('i')}`, ({ y }) => y!));
  return layOut({
    title: `${plain(experiment.name, 4 * LONGEST_NAME)}: trial ${trial} of ${methodName({ spec: algorithm })}`,
    subtitle: [
      describeParameters(parameters),
      ...couplingPhrases(experiment.network),
      `seed ${experiment.seed}`,
      few ? '' : `the ${SINGLED_OUT} of ${counted(agents, 'agent')} whose errors rise furthest above the median`,
    ].filter(Boolean),
    panels: panels.map((one, index) => (panels.length > 1 ? { ...one, title: lettered(index, one.title) } : one)),
  });
}

/** Draws the agents' errors, and their weights if they have any, and gives the content of the file. */
export async function drawTrace(trace: ExperimentTrace, format: FigureFormat = 'svg'): Promise<Uint8Array> {
  return renderFigure(traceSpec(trace), format);
}
