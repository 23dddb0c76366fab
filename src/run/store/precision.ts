import type { BackendInfo } from '../../model/backend-info.js';
import { type Choice, choosePrecision } from '../audit/choose.js';
import type { PlannedRequest, Request } from './request.js';

/** A folder keeps the precision in which it was begun, and what its audits found. */
export function choosePrecisionIn(request: Request, { plan, begunOn, audit, keep }: PlannedRequest): Promise<Choice> {
  const precision = begunOn ? backendAfter(begunOn, request).precision : request.precision;
  return choosePrecision(plan, { ...request, precision, keepAudit: (record) => keep({ audit: record }) }, audit);
}

/** What a request comes to in a folder that was begun on `saved`. */
export function backendAfter(saved: BackendInfo, { backend = 'wasm', precision = 'auto' }: Request): BackendInfo {
  const name = backend === 'auto' ? saved.name : backend;
  const usual = name === saved.name ? saved.precision : name === 'reference' ? 'f64' : 'f32';
  return { name, precision: precision === 'auto' ? usual : precision, threads: 1 };
}
