import { groupBy } from '../../analysis/cases.js';
import { type Axis, positionOf } from './axis.js';
import type { Panel, Point, Style } from './chart.js';

/** A curve is reduced to this many columns, about one to a printed dot. */
const COLUMNS = 600;
const MARKERS_ON_A_CURVE = 7;
const MOST_MARKED_POINTS = 16;
/** Zero and infinity land this many panels outside, so that a line leaves almost upright. */
const FAR_OUTSIDE = 50;

/**
 * The rows that Vega-Lite draws, a list for each kind of mark. They are cut to the panel here, because resvg aborts on a
 * clipped shape that lies far outside the picture.
 */
export type Marks = Record<'bands' | 'bars' | 'lines' | 'markers', Row[]>;
/** The rows of one `path` are joined. */
type Row = Point & Style & { path: number };
type Placed = Required<Point>;

const clamp = (value: number, [low, high]: number[]): number => Math.min(Math.max(value, low), high);

function place({ x, y, low = NaN, high = NaN }: Point, { x: xAxis, y: yAxis }: Panel): Placed {
  const [bottom, top] = yAxis.domain;
  const reach = (top - bottom) * FAR_OUTSIDE;
  // An unknown spread is drawn as none.
  const [middle, under, over] = (Number.isNaN(low + high) ? [y, y, y] : [y, low, high]).map((value) =>
    clamp(positionOf(yAxis, value), [bottom - reach, top + reach]),
  );
  return { x: positionOf(xAxis, x), y: middle, low: under, high: over };
}

/** Keeps each column's lowest and highest point, so that no spike is lost, and the envelope of its band. */
function thin(points: Placed[], { domain: [start, end] }: Axis): Placed[] {
  if (points.length <= 2 * COLUMNS) return points;
  return groupBy(points, ({ x }) => Math.floor(((x - start) / (end - start)) * COLUMNS)).flatMap((column) => {
    const least = column.reduce((a, b) => (b.y < a.y ? b : a));
    const most = column.reduce((a, b) => (b.y > a.y ? b : a));
    const low = column.reduce((bound, point) => Math.min(bound, point.low), Infinity);
    const high = column.reduce((bound, point) => Math.max(bound, point.high), -Infinity);
    return column.filter((point) => point === least || point === most).map((point) => ({ ...point, low, high }));
  });
}

/** Adds a point wherever one of `fields` crosses an edge of the panel. */
function withCrossings(points: Placed[], fields: (keyof Placed)[], edges: number[]): Placed[] {
  return points.flatMap((to, index) => {
    const from = points[Math.max(index - 1, 0)];
    const crossings = fields.flatMap((field) =>
      edges.flatMap((edge) => {
        const share = (edge - from[field]) / (to[field] - from[field]);
        const at = (key: keyof Placed): number => (key === field ? edge : from[key] + share * (to[key] - from[key]));
        return share > 0 && share < 1 ? [{ x: at('x'), y: at('y'), low: at('low'), high: at('high') }] : [];
      }),
    );
    return [...crossings.sort((a, b) => a.x - b.x), to];
  });
}

/** A range that the user sets may end before a curve does. */
function cutAtSides(points: Placed[], { domain }: Axis): Placed[] {
  const inside = ({ x }: Placed): boolean => Math.abs(clamp(x, domain) - x) <= 1e-9 * (domain[1] - domain[0]);
  return points.every(inside) ? points : withCrossings(points, ['x'], domain).filter(inside);
}

/** A long curve gets a few markers, staggered so that those of coinciding curves all show. */
function marked(points: Placed[], phase: number): Placed[] {
  if (points.length <= MOST_MARKED_POINTS) return points;
  const [start, end] = [points[0].x, points.at(-1)!.x];
  return Array.from({ length: MARKERS_ON_A_CURVE }, (_, index) => {
    const wanted = start + ((index + phase) / MARKERS_ON_A_CURVE) * (end - start);
    return points.reduce((a, b) => (Math.abs(b.x - wanted) < Math.abs(a.x - wanted) ? b : a));
  });
}

export function marksOf(panel: Panel): Marks {
  const { domain } = panel.y;
  const marks: Marks = { bands: [], bars: [], lines: [], markers: [] };
  const withMarkers = panel.series.filter(({ style }) => style.marker);
  const inside = ({ y }: Placed): boolean => clamp(y, domain) === y;
  let path = 0;
  for (const series of panel.series) {
    const { style, spread } = series;
    const placed = series.points.map((point) => place(point, panel)).filter(({ x, y }) => Number.isFinite(x + y));
    const points = thin(spread === 'bars' || style.line === 'none' ? placed : cutAtSides(placed, panel.x), panel.x);
    const add = (kind: keyof Marks, { x, y, low, high }: Placed): void => {
      marks[kind].push({ x, y, low: clamp(low, domain), high: clamp(high, domain), ...style, path });
    };
    path++;
    if (spread === 'band' && points.length > 1) {
      for (const point of withCrossings(points, ['low', 'high'], domain)) add('bands', point);
    } else if (spread) {
      for (const point of points) add('bars', point);
    }
    for (const point of style.line === 'none' ? [] : withCrossings(points, ['y'], domain)) {
      if (inside(point)) add('lines', point);
      else path++;
    }
    if (style.marker) {
      const phase = (withMarkers.indexOf(series) + 0.5) / withMarkers.length;
      // Where a side cuts a curve, nothing was measured.
      const measured = new Set(placed.map(({ x }) => x));
      const own = points.filter(({ x }) => measured.has(x));
      const chosen = spread === 'bars' || style.line === 'none' ? own : marked(own, phase);
      for (const point of chosen.filter(inside)) add('markers', point);
    }
  }
  return marks;
}
