import type { Seconds } from '../analysis/result.js';

/** @param start a time of `performance.now()` */
export function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}

export function withTotal(phases: Omit<Seconds, 'total'>): Seconds {
  const { preparing = 0, tuning = 0, audit, simulation, writing = 0, saving } = phases;
  const total = preparing + tuning + (audit ?? 0) + simulation + writing;
  return {
    preparing,
    tuning,
    ...(audit ? { audit } : {}),
    simulation,
    writing,
    total,
    ...(saving !== undefined && { saving }),
  };
}
