import { type Metric, Registry } from 'prom-client';

export type Labels = Readonly<Record<string, string>>;

/** The samples of one metric. */
export interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge';
  readonly values: { labels: Labels; value: number }[];
}

export const CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/**
 * Prometheus text. The families are registered as they are: prom-client's own gauges need one set of
 * label names, and take two label values that hold `,` and `:` for the same.
 */
export function exposition(families: Iterable<Family>): Promise<string> {
  const registry = new Registry();
  for (const family of families) {
    const metric = { name: family.name, get: () => family };
    if (family.values.length > 0) registry.registerMetric(metric as unknown as Metric);
  }
  return registry.metrics();
}
