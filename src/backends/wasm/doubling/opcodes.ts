// WebAssembly's opcodes, and the families of them that the doubler treats alike. The format numbers a family in one run.

export const OP = {
  unreachable: 0x00,
  nop: 0x01,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  drop: 0x1a,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  i32Load: 0x28,
  i64Load32U: 0x35,
  i32Store: 0x36,
  i64Store32: 0x3e,
  memorySize: 0x3f,
  memoryGrow: 0x40,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32Eqz: 0x45,
  i64Eqz: 0x50,
  i32Clz: 0x67,
  i32Popcnt: 0x69,
  i64Clz: 0x79,
  i64Popcnt: 0x7b,
  f32Abs: 0x8b,
  f32Sqrt: 0x91,
  f64Abs: 0x99,
  f64Sqrt: 0x9f,
  i32WrapI64: 0xa7,
  i64Extend32S: 0xc4,
  /** These two are prefixes, to a code of `BULK` and of `SIMD`. */
  bulk: 0xfc,
  simd: 0xfd,
};

export const BULK = { i64TruncSatF64U: 0x07, memoryCopy: 0x0a, memoryFill: 0x0b };

export const SIMD = {
  load: 0x00,
  load8x8S: 0x01,
  load16Splat: 0x08,
  load64Splat: 0x0a,
  store: 0x0b,
  constant: 0x0c,
  shuffle: 0x0d,
  swizzle: 0x0e,
  i8x16Splat: 0x0f,
  f64x2Splat: 0x14,
  i8x16ExtractLaneS: 0x15,
  f64x2ReplaceLane: 0x22,
  not: 0x4d,
  or: 0x50,
  xor: 0x51,
  bitselect: 0x52,
  anyTrue: 0x53,
  load8Lane: 0x54,
  load32Zero: 0x5c,
  load64Zero: 0x5d,
  f32x4Demote: 0x5e,
  i8x16Popcnt: 0x62,
  i8x16AllTrue: 0x63,
  i8x16Bitmask: 0x64,
  f32x4Ceil: 0x67,
  f32x4Nearest: 0x6a,
  i8x16Shl: 0x6b,
  i8x16ShrU: 0x6d,
  f64x2Ceil: 0x74,
  f64x2Floor: 0x75,
  f64x2Trunc: 0x7a,
  i16x8Abs: 0x80,
  i16x8Neg: 0x81,
  i16x8AllTrue: 0x83,
  i16x8Bitmask: 0x84,
  i16x8Shl: 0x8b,
  i16x8ShrU: 0x8d,
  f64x2Nearest: 0x94,
  i32x4Abs: 0xa0,
  i32x4Neg: 0xa1,
  i32x4AllTrue: 0xa3,
  i32x4Bitmask: 0xa4,
  i32x4Shl: 0xab,
  i32x4ShrU: 0xad,
  i64x2AllTrue: 0xc3,
  i64x2Bitmask: 0xc4,
  i64x2Shl: 0xcb,
  i64x2ShrU: 0xcd,
  f32x4Abs: 0xe0,
  f32x4Sqrt: 0xe3,
  f64x2Abs: 0xec,
  f64x2Neg: 0xed,
  f64x2Sqrt: 0xef,
  i32x4TruncSatF32x4S: 0xf8,
  f64x2ConvertLowI32x4U: 0xff,
};

type Run = [first: number, last: number];

function family(...members: (number | Run)[]): (code: number) => boolean {
  const runs = members.map((member): Run => (typeof member === 'number' ? [member, member] : member));
  return (code) => runs.some(([first, last]) => code >= first && code <= last);
}

export const isControl = family(OP.unreachable, [OP.block, OP.return]);
export const opensBlock = family([OP.block, OP.if]);
export const isBranch = family([OP.br, OP.brTable]);
export const usesLocal = family([OP.localGet, OP.localTee]);
export const isScalarStore = family([OP.i32Store, OP.i64Store32]);
export const isScalarAccess = family([OP.i32Load, OP.i64Store32]);
export const hasOneImmediate = family(
  [OP.block, OP.if],
  [OP.br, OP.brIf],
  OP.call,
  [OP.localGet, OP.globalSet],
  [OP.memorySize, OP.i64Const],
);
export const onlyPushes = family(OP.localGet, OP.globalGet, OP.memorySize, [OP.i32Const, OP.f64Const]);
export const onlyPops = family(OP.drop, OP.localSet, OP.globalSet);
export const isScalarUnary = family(
  OP.localTee,
  [OP.i32Load, OP.i64Load32U],
  OP.memoryGrow,
  OP.i32Eqz,
  OP.i64Eqz,
  [OP.i32Clz, OP.i32Popcnt],
  [OP.i64Clz, OP.i64Popcnt],
  [OP.f32Abs, OP.f32Sqrt],
  [OP.f64Abs, OP.f64Sqrt],
  [OP.i32WrapI64, OP.i64Extend32S],
);

export const isVectorAccess = family([SIMD.load, SIMD.store], SIMD.load64Zero);
/** They make a vector from one number or address, and it serves as both halves. */
export const fillsBothHalves = family([SIMD.load, SIMD.load64Splat], [SIMD.i8x16Splat, SIMD.f64x2Splat]);
export const isVectorUnary = family(
  SIMD.not,
  [SIMD.f32x4Demote, SIMD.i8x16Popcnt],
  [SIMD.f32x4Ceil, SIMD.f32x4Nearest],
  [SIMD.f64x2Ceil, SIMD.f64x2Floor],
  SIMD.f64x2Trunc,
  SIMD.f64x2Nearest,
  [SIMD.i16x8Abs, SIMD.i16x8Neg],
  [SIMD.i32x4Abs, SIMD.i32x4Neg],
  [SIMD.f32x4Abs, SIMD.f32x4Sqrt],
  [SIMD.f64x2Abs, SIMD.f64x2Sqrt],
  [SIMD.i32x4TruncSatF32x4S, SIMD.f64x2ConvertLowI32x4U],
);
export const isVectorShift = family(
  [SIMD.i8x16Shl, SIMD.i8x16ShrU],
  [SIMD.i16x8Shl, SIMD.i16x8ShrU],
  [SIMD.i32x4Shl, SIMD.i32x4ShrU],
  [SIMD.i64x2Shl, SIMD.i64x2ShrU],
);
/** Those that name or gather lanes would mean something else at twice the width. */
export const cannotBeDoubled = family(
  [SIMD.load8x8S, SIMD.load16Splat],
  [SIMD.i8x16ExtractLaneS, SIMD.f64x2ReplaceLane],
  [SIMD.load8Lane, SIMD.load32Zero],
  [SIMD.i8x16AllTrue, SIMD.i8x16Bitmask],
  [SIMD.i16x8AllTrue, SIMD.i16x8Bitmask],
  [SIMD.i32x4AllTrue, SIMD.i32x4Bitmask],
  [SIMD.i64x2AllTrue, SIMD.i64x2Bitmask],
);
