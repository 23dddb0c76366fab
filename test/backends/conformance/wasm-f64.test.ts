import { drawn } from '../../helpers/long.js';
import { testConformance } from './suite.js';

testConformance({ backend: 'wasm', precision: 'f64', rounding: 1e-10, drawnCases: drawn(300) });
