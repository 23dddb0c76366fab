export type BackendName = 'wasm' | 'webgpu' | 'reference';
export type Precision = 'f32' | 'f64';
export type VectorBits = 128 | 256;

export interface BackendInfo {
  name: BackendName;
  precision: Precision;
  threads: number;
  adapter?: string;
  /** For `wasm`, the width of the processor's vectors that it uses. It changes only the speed. */
  vectorBits?: VectorBits;
}
