export type BackendName = 'wasm' | 'webgpu' | 'reference';
export type Precision = 'f32' | 'f64';

export interface BackendInfo {
  name: BackendName;
  precision: Precision;
  threads: number;
  adapter?: string;
}
