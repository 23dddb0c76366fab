import type { Summary } from '../analysis/result.js';

/** A sentence on the audit of precision, with a space before it; nothing where there was none to make. */
export function describeAudit({ cases, seconds }: Summary, duration: (seconds: number) => string): string {
  const algorithms = cases.flatMap((one) => one.algorithms);
  const took = `the audit of precision, which took ${duration(seconds.audit ?? 0)}`;
  if (algorithms.some(({ audit }) => audit?.fault)) return ` f32 failed ${took}.`;
  const single = algorithms.filter(({ backend }) => backend.precision === 'f32');
  if (single.length === 0) return '';
  return single.every(({ audit }) => audit) ? ` f32 passed ${took}.` : ' f32 was not audited.';
}
