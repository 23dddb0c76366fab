/** α(k) = size/k^decay */
export interface Step {
  size: number;
  decay: number;
}

export const SLEEP_POLICIES = ['catch-up', 'skip', 'every-round'] as const;
export type SleepPolicy = (typeof SLEEP_POLICIES)[number];

/** α(k), with the paper's α(0) = 0. It avoids Math.pow, whose last bit differs between Node versions. */
export function stepAt({ size, decay }: Step, k: number): number {
  if (decay === 0) return size;
  if (k === 0) return 0;
  return decay === 1 ? size / k : size * Math.exp(-decay * Math.log(k));
}
