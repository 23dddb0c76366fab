import { drawn } from '../../helpers/long.js';
import { testConformance } from './suite.js';

testConformance({ backend: 'wasm', precision: 'f32', rounding: 1e-4, drawnCases: drawn(100) });
