/** Whether the sweeps run in full, as in `.ci/run`. Otherwise each runs a part of its cases. */
export const LONG = Boolean(process.env.RASGP_TEST_LONG || process.env.RASGP_TEST_EVERY_CASE);

/** How many of a sweep's drawn cases to run. */
export function drawn(inFull) {
  return LONG ? inFull : Math.ceil(inFull / 5);
}
