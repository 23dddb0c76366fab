import { describeMetric, type Metric } from '../model/metrics.js';

/** The metric in which spikes are sought: the first for which higher is worse. */
export function spikeMetricOf(metrics: Metric[]): Metric | undefined {
  return metrics.find((metric) => describeMetric(metric).family !== 'cost' && !describeMetric(metric).isShare);
}
