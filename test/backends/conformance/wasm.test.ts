import { describe } from 'vitest';
import { drawn } from '../../helpers/long.js';
import { testConformance } from './suite.js';

describe.each([
  { precision: 'f32', rounding: 1e-4, drawnCases: drawn(100) },
  { precision: 'f64', rounding: 1e-10, drawnCases: drawn(300) },
])('$precision', (kernel) => testConformance({ backend: 'wasm', ...kernel }));
