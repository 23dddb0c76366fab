import { noAdapter } from '../webgpu/adapter.js';
import { testConformance } from './suite.js';

// Each case is a shader to compile, so WebGPU meets a sample of each list unless RASGP_TEST_EVERY_CASE is set.
const sampled = !process.env.RASGP_TEST_EVERY_CASE;
const drawnCases = sampled ? 3 : 100;

testConformance({ backend: 'webgpu', precision: 'f32', rounding: 1e-4, drawnCases, sampled, missing: noAdapter });
