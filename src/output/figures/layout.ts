import type { TopLevelSpec } from 'vega-lite';
import { groupBy } from '../../analysis/cases.js';
import type { Axis } from './axis.js';
import type { Chart, Panel, Series } from './chart.js';
import { type Marks, marksOf } from './marks.js';
import { textWidth, wrap } from './text-width.js';

/** In 1/96 inch. Two panels with their axes fill a journal's page of about seven inches. */
const PANEL = { width: 280, height: 210 };
const LONE_PANEL = { width: 420, height: 270 };
const PANEL_GAP = 24;
const AXIS_WIDTH = 50;
const MARGINS = 20;
const LEGEND = { sample: 26, gap: 6, row: 16 };
const LINE_HEIGHT = 14;

/** Vega-Lite's types for a layer are not exported, and the whole is checked when it is compiled. */
type Fragment = Record<string, unknown>;

const asGiven = (field: string): Fragment => ({ field, type: 'nominal', scale: null, legend: null });

function layersOf(marks: Marks, x: Fragment, y: Fragment): Fragment[] {
  const place = { x: { ...x, field: 'x' }, y: { ...y, field: 'y' }, detail: { field: 'path' } };
  const spread = { ...place, y: { ...y, field: 'low' }, y2: { field: 'high' }, color: asGiven('colour') };
  const byLine = (range: unknown[]): Fragment => ({
    field: 'line',
    scale: { domain: ['solid', 'dashed', 'dotted'], range },
    legend: null,
  });
  const layers: [rows: object[], mark: Fragment, encoding: Fragment][] = [
    [marks.bands, { type: 'area', fillOpacity: 0.16 }, spread],
    [marks.bars, { type: 'rule', strokeWidth: 1 }, spread],
    [
      marks.lines,
      { type: 'line', strokeJoin: 'round', strokeWidth: 1.3 },
      {
        ...place,
        color: asGiven('colour'),
        strokeDash: byLine([
          [1, 0],
          [6, 3],
          [1.5, 2.2],
        ]),
      },
    ],
    [
      marks.markers.map((row) => ({ ...row, fill: row.hollow ? 'white' : row.colour })),
      { type: 'point', size: 28, strokeWidth: 1, opacity: 1 },
      { ...place, stroke: asGiven('colour'), fill: asGiven('fill'), shape: asGiven('marker') },
    ],
  ];
  // The lines' layer stays even when empty, since it carries the axes.
  return layers
    .filter(([rows, mark]) => rows.length > 0 || mark.type === 'line')
    .map(([values, mark, encoding]) => ({ data: { values }, mark, encoding }));
}

/** Labels reach Vega as the data of a parameter, never as part of an expression. */
function channel({ title, domain, ticks }: Axis, labels: string, extra: Fragment): Fragment {
  const values = ticks.map(({ at }) => at);
  const labelExpr = `${labels}[indexof(${JSON.stringify(values)}, datum.value)]`;
  const ifMajor = (value: number, otherwise: number): Fragment => ({
    condition: { test: labelExpr, value },
    value: otherwise,
  });
  const look = { tickSize: ifMajor(5, 2.5), gridWidth: ifMajor(0.6, 0), labelFlush: false, labelLimit: 260 };
  return {
    type: 'quantitative',
    stack: null,
    scale: { domain, nice: false, zero: false },
    axis: { title, values, labelExpr, ...look, ...extra },
  };
}

function isCrowded({ ticks }: Axis, width: number): boolean {
  const widths = ticks.filter(({ label }) => label).map(({ label }) => textWidth(label));
  return (Math.max(0, ...widths) + 4) * widths.length > width;
}

/** Crowded numbers keep every other label. Names must all stay, and are tilted. */
function withRoom(axis: Axis, width: number): Axis {
  if (axis.named || !isCrowded(axis, width)) return axis;
  const kept = axis.ticks.filter(({ label }) => label).filter((_, index) => index % 2 === 0);
  return { ...axis, ticks: axis.ticks.map((tick) => (kept.includes(tick) ? tick : { ...tick, label: '' })) };
}

function panelSpec(panel: Panel, index: number, { width, height }: typeof PANEL): Fragment {
  const labels = panel.x.ticks.map(({ label }) => label).filter(Boolean);
  const crowded = isCrowded(panel.x, width);
  const x = channel(panel.x, `x${index}`, {
    labelOverlap: false,
    ...(crowded && { labelAngle: -40, labelAlign: 'right', labelBaseline: 'top' }),
  });
  const y = channel(panel.y, `y${index}`, { labelOverlap: false, minExtent: 32 });
  // As marks, the titles of a row line up whatever their axes hold, and the frame lies over the grid.
  const text = wrap(panel.title.split(' '), ' ', width / 1.1);
  const dy = -7 - (text.length - 1) * LINE_HEIGHT;
  const title = {
    type: 'text',
    text,
    x: 0,
    y: 0,
    dy,
    align: 'left',
    baseline: 'bottom',
    fontSize: 11,
    lineHeight: LINE_HEIGHT,
  };
  const frame = {
    type: 'rect',
    x: 0,
    y: 0,
    x2: 'width',
    y2: 'height',
    fill: null,
    stroke: '#444444',
    strokeWidth: 0.8,
  };
  const [framing, heading] = [frame, title].map((mark) => ({ data: { values: [{}] }, mark }));
  return {
    width: Math.max(width, labels.length * LINE_HEIGHT),
    height,
    view: { stroke: null },
    layer: [framing, ...layersOf(marksOf(panel), x, y), ...(panel.title ? [heading] : [])],
  };
}

/** Vega's own legends cannot show a line and its marker together, so this one is a small chart. */
function legendSpec(series: Series[], width: number): Fragment {
  const labelled = series.filter(({ label }) => label);
  const entries = groupBy(labelled, ({ label, style }) => [label, style]).map(([first]) => first);
  const widthOf = ({ label }: Series): number => LEGEND.sample + 4 * LEGEND.gap + textWidth(label);
  const widths = entries.map(widthOf);
  const oneRow = widths.reduce((sum, one) => sum + one, 0) <= width;
  const columns = oneRow ? entries.length : Math.max(1, Math.floor(width / Math.max(...widths)));
  const rows = Math.ceil(entries.length / columns) || 1;

  const marks: Marks = { bands: [], bars: [], lines: [], markers: [] };
  let flowed = 0;
  const texts = entries.map(({ label, style }, index) => {
    const x = oneRow ? flowed : Math.floor(index / rows) * (width / Math.ceil(entries.length / rows));
    const row = { ...style, path: index, y: (index % rows) + 0.5 };
    flowed += widths[index];
    if (style.line !== 'none') marks.lines.push({ ...row, x }, { ...row, x: x + LEGEND.sample });
    if (style.marker) marks.markers.push({ ...row, x: x + LEGEND.sample / 2 });
    return { x: x + LEGEND.sample + LEGEND.gap, y: row.y, label };
  });
  const bare = (domain: number[]): Fragment => ({ type: 'quantitative', scale: { domain, nice: false }, axis: null });
  const [x, y] = [bare([0, width]), bare([rows, 0])];
  const limit = oneRow ? 0 : width / columns - LEGEND.sample - LEGEND.gap;
  const text = {
    data: { values: texts },
    mark: { type: 'text', align: 'left', fontSize: 10, limit },
    encoding: { x: { ...x, field: 'x' }, y: { ...y, field: 'y' }, text: { field: 'label' } },
  };
  return { width, height: rows * LEGEND.row, view: { stroke: null }, layer: [...layersOf(marks, x, y), text] };
}

/** The number of panels in a row, and the size of each. */
function gridOf({ panels, width }: Chart, slack: number): { columns: number; size: typeof PANEL } {
  const columns = panels.length === 1 || (width && width < 2 * PANEL.width) ? 1 : 2;
  if (!width) return { columns, size: columns === 1 ? LONE_PANEL : PANEL };
  const each = (width - MARGINS - (columns - 1) * PANEL_GAP) / columns - AXIS_WIDTH;
  const height = Math.min(Math.round((each * PANEL.height) / PANEL.width), LONE_PANEL.height);
  return { columns, size: { width: Math.max(each + slack / columns, each / 2), height } };
}

/** @param slack what to add to the panels' widths in a row, to meet the chart's `width` */
export function layOut(chart: Chart, slack = 0): TopLevelSpec {
  const { title, subtitle, warning, bare } = chart;
  const { columns, size } = gridOf(chart, slack);
  const panels = chart.panels.map((panel) => ({ ...panel, x: withRoom(panel.x, gridOf(chart, 0).size.width) }));
  const width = columns * size.width + (columns - 1) * (PANEL_GAP + AXIS_WIDTH);
  // Widths of text are estimates, and must not widen a figure whose width is fixed.
  const fullWidth = chart.width ? 0.93 * (chart.width - MARGINS) : width + AXIS_WIDTH;
  const series = panels.flatMap((panel) => panel.series);
  const measuredFirst = series.toSorted((a, b) => Number(!a.style.marker) - Number(!b.style.marker));
  const warningLines = warning ? wrap(warning.split(' '), ' ', fullWidth) : [];
  const heading = bare
    ? warning && { text: warningLines, fontSize: 10 }
    : {
        text: wrap(title.split(' '), ' ', fullWidth / 1.3),
        subtitle: [...wrap(subtitle, ' · ', fullWidth), ...warningLines],
      };
  const spec: Fragment = {
    ...(heading && { title: { ...heading, subtitleLineHeight: LINE_HEIGHT, subtitlePadding: 6, offset: 12 } }),
    params: panels.flatMap((panel, index) =>
      (['x', 'y'] as const).map((name) => ({ name: name + index, value: panel[name].ticks.map(({ label }) => label) })),
    ),
    spacing: 10,
    vconcat: [
      {
        columns,
        spacing: { column: PANEL_GAP, row: 14 },
        concat: panels.map((panel, index) => panelSpec(panel, index, size)),
      },
      legendSpec(measuredFirst, chart.width ? width - LEGEND.sample / 2 : width),
    ],
  };
  return spec as unknown as TopLevelSpec;
}
