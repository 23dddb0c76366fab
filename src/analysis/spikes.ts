import { type Metric, METRICS } from '../model/metrics.js';

/** The metric in which spikes are sought: the first for which higher is worse. */
export function spikeMetricOf(metrics: Metric[]): Metric | undefined {
  return metrics.find((metric) => METRICS[metric].family !== 'cost' && !METRICS[metric].isShare);
}
