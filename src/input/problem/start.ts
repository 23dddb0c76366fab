import type { Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import type { Experiment } from '../experiment/schema.js';

export function buildStart(spec: Experiment['start'], { dimension }: { dimension: number }): Simulation['start'] {
  if (!Array.isArray(spec)) {
    return spec?.kind === 'normal' ? { sd: spec.sd } : spec?.kind === 'zeros' ? new Float64Array(dimension) : undefined;
  }
  if (spec.length === dimension) return Float64Array.from(spec);
  const reason = `it has ${counted(spec.length, 'number')}, and z has ${dimension}`;
  throw new InputError('start', reason, 'Give one for each component; an intercept comes last.');
}
