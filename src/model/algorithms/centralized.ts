import { describeAlgorithm } from './descriptor.js';

/** Every `period` rounds, z ← z − (period·α(k)/n)(∇F(z) + noise). */
export const CENTRALIZED = describeAlgorithm({
  name: 'centralized SGD',
  keys: ['step', 'noise', 'period'],
  solves: 'objective',
  centralized: true,
  shiftInvariant: true,
  keepsMeanBy: 'being-alone',
});
