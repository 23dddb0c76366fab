import type { Axis } from './axis.js';

/** What a figure shows, before any layout. */
export interface Chart {
  title: string;
  /** The parameters, a phrase each. */
  subtitle: string[];
  /** Why the figure should not be trusted. It has lines of its own. */
  warning?: string;
  /** Whether the title and the subtitle are left to the caption. */
  bare?: boolean;
  /** The whole figure's, in 1/96 inch, where a journal fixes it. */
  width?: number;
  /** Laid out two to a row, if there is room. */
  panels: Panel[];
}

export interface Panel {
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
}

export interface Series {
  /** Series alike in label and style share an entry in the legend; one without a label has none. */
  label: string;
  style: Style;
  /** In order of x. Values off the y axis leave the panel, and NaN is skipped. */
  points: Point[];
  /** How `low` and `high` are drawn, if at all. */
  spread?: 'band' | 'bars';
}

export interface Point {
  x: number;
  y: number;
  low?: number;
  high?: number;
}

export interface Style {
  colour: string;
  line: 'solid' | 'dashed' | 'dotted' | 'none';
  marker: string | null;
  hollow?: boolean;
}

/** A figure of a result. Its chart is worked out only when it is drawn. */
export interface Figure {
  /** The stem of its file names. */
  name: string;
  caption: string;
  chart(): Chart;
}

/** Okabe and Ito's colours, less their faint yellow, and a wine red of Tol's. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#882255', '#555555'];
const STAR = 'M0,-1.3L.33,-.45L1.24,-.4L.53,.17L.76,1.05L0,.56L-.76,1.05L-.53,.17L-1.24,-.4L-.33,-.45Z';
const MARKERS = ['circle', 'square', 'triangle-up', 'diamond', 'triangle-down', 'cross', STAR, 'triangle-right'];
export const INK = '#111111';

/** More series than this cannot be told apart at a glance. */
export const DISTINCT_STYLES = COLOURS.length;
export const MOST_PANELS = 6;

/** Markers tell measured series apart in grey, which leaves dashes and dots for theory. No two of the first 64 match. */
export function measuredStyle(index: number): Style {
  const lap = Math.floor(index / DISTINCT_STYLES);
  const marker = MARKERS[(index + lap) % MARKERS.length];
  return { colour: COLOURS[index % DISTINCT_STYLES], line: 'solid', marker, hollow: lap % 2 === 1 };
}

export function theoryStyle(line: 'dashed' | 'dotted', colour = INK): Style {
  return { colour, line, marker: null };
}

/** At most `most` of the items, evenly spaced, with the first and the last. */
export function spaced<T>(items: T[], most: number): T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, index) => items[Math.round((index * (items.length - 1)) / (most - 1))]);
}
