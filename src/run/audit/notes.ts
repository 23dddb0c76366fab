import type { Audit } from '../../analysis/result.js';
import type { Precision } from '../../model/backend-info.js';
import type { Note } from '../../support/notes.js';
import { formatNumber, TYPED } from '../../support/numbers.js';
import { byCase, type Plan } from '../plan-types.js';
import { firstOf, inCase } from '../warnings.js';
import { auditsOf, type AuditRecord } from './record.js';

function describeFault({ metric, k, f32, f64 }: NonNullable<Audit['fault']>): string {
  const [single, double] = [f32, f64].map((value) => (value === null ? '+∞' : formatNumber(value, 3, TYPED)));
  return `on the same draws, its \`${metric}\` at k = ${k} is ${single} in f32 and ${double} in f64`;
}

/** Squared, the rounding of f32 is 3e17 times that of f64. An error far above the usual floor that shrinks so much is rounding still. */
function spoilsDoubles({ f32, f64 }: NonNullable<Audit['fault']>): boolean {
  return f32 !== null && f64 !== null && f64 > 1e-12 && f32 > 1e15 * f64;
}

/** Why a run is in f64, or for each label what is wrong with it in f32. */
export function auditNotes(plan: Plan, record: AuditRecord | undefined, precision: Precision): Note[] {
  if (!record) return [];
  const audits = auditsOf(plan, record);
  const faults = plan.cases.map(({ jobs, parameters, instance }, row) =>
    jobs.flatMap(({ label }, column) => {
      const fault = audits[row][column]?.fault;
      return fault ? [{ label, fault, text: `${label}${inCase(parameters, instance)}: ${describeFault(fault)}` }] : [];
    }),
  );
  if (precision === 'f64') {
    const [first] = faults.flat();
    const few =
      'Chose f64, because the run began with so few trials that f32 would save less time than its audit takes.';
    if (!first) return record.wasNotWorthIt ? [{ level: 'info', text: few }] : [];
    const doubt =
      ' So wide a gap suggests that rounding sets the value in f64 too: look for a spike, and lower the step.';
    const text = `Chose f64, because rounding in f32 would move ${first.text}.${spoilsDoubles(first.fault) ? doubt : ''}`;
    return [{ level: 'info', text }];
  }
  const warning = (text: string): string =>
    `f32 failed the audit of precision for ${text}. Do not rely on its curves: run it again with ` +
    '`--backend wasm --precision f64`, in another folder or with `--overwrite`.';
  const notes = [...new Set(faults.flat().map(({ label }) => label))].flatMap((label) =>
    firstOf(
      byCase(plan.cases, faults).map(
        (rows) =>
          rows
            .flat()
            .filter((one) => one.label === label)
            .map(({ text }) => warning(text))[0] ?? null,
      ),
    ),
  );
  if (record.obstacle === undefined) return notes;
  const text = `f32 could not be audited, so rounding may have moved these curves: in the audit, ${record.obstacle}.`;
  return [...notes, { level: 'warning', text }];
}
