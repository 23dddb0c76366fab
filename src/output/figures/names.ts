// The names of figures, which are also the stems of their files.
import { labelOf, type Metric, METRIC_KINDS } from '../../model/metrics.js';

/** In letters, of up to four bytes each. */
const LONGEST_STEM = 32;
const OTHER_FIGURES = ['speed-up', 'transient'];
/** Windows keeps these for its devices, whatever the ending. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

function wordsOf(label: string): string[] {
  const spaced = label.normalize('NFKC').replace(/[^\p{L}\p{M}\p{N}]+/gu, ' ');
  return [...spaced.trim()].slice(0, LONGEST_STEM).join('').split(' ').filter(Boolean);
}

/** Whether a figure of this name could be one of those of `stem`, on a disk that ignores case. */
function belongsTo(stem: string, name: string): boolean {
  const [start, whole] = [stem, name].map((text) => text.toLowerCase().toUpperCase());
  return whole.startsWith(start) && /^(-\d+|-BY-.+)?$/.test(whole.slice(start.length));
}

/** A label's words, joined by hyphens. If that could name another figure, they are joined by _ and numbered. */
export function figureNameOf(metrics: Metric[], metric: Metric): string {
  if (typeof metric === 'string') return metric;
  const place = metrics.findIndex((other) => labelOf(other) === metric.label);
  const words = wordsOf(metric.label);
  const stem = words.join('-');
  const others = metrics.filter((_, at) => at !== place).map((other) => wordsOf(labelOf(other)).join('-'));
  const isTaken = [...METRIC_KINDS, ...OTHER_FIGURES, ...others].some((other) => belongsTo(other, stem));
  if (stem && !isTaken && !DEVICE.test(stem)) return stem;
  return [...(stem ? words : ['metric']), place + 1].join('_');
}

/** Whether a run with these metrics, or with any built-in ones, might draw a figure of this name. */
export function isFigureName(name: string, metrics: Metric[]): boolean {
  const stems = [...METRIC_KINDS, ...OTHER_FIGURES, ...metrics.map((metric) => figureNameOf(metrics, metric))];
  return stems.some((stem) => belongsTo(stem, name));
}
