/** f32 or f64: asconfig.json builds the kernels once for each. */
declare type Real = number;
/** 128 or 256, likewise. */
declare const VECTOR_BITS: i32;
