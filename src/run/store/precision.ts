import { type Choice, choosePrecision } from '../audit/choose.js';
import { backendAfter, type PlannedRequest, type Request } from './request.js';

/** A folder keeps the precision in which it was begun, and what its audits found. */
export function choosePrecisionIn(request: Request, { plan, begunOn, audit, keep }: PlannedRequest): Promise<Choice> {
  const precision = begunOn ? backendAfter(begunOn, request).precision : request.precision;
  return choosePrecision(plan, { ...request, precision, keepAudit: (record) => keep({ audit: record }) }, audit);
}
