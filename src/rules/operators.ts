// What each operator does to doubles. This is the definition that the kernels follow.

/** It avoids Math.pow, whose last bit differs between Node versions. */
function power(base: number, exponent: number): number {
  if (exponent === 0.5) return Math.sqrt(base);
  if (!Number.isInteger(exponent)) return Math.exp(exponent * Math.log(base));
  let product = 1;
  for (let rest = Math.abs(exponent), square = base; rest > 0; rest = Math.floor(rest / 2), square *= square) {
    if (rest % 2 === 1) product *= square;
  }
  return exponent < 0 ? 1 / product : product;
}

const DEFINITIONS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  /** With the sign of b, as in Python and MATLAB. */
  remainder: (a, b) => a - b * Math.floor(a / b),
  power,
  negate: (a) => -a,
  less: (a, b) => Number(a < b),
  atMost: (a, b) => Number(a <= b),
  equal: (a, b) => Number(a === b),
  and: (a, b) => Number(a !== 0 && b !== 0),
  or: (a, b) => Number(a !== 0 || b !== 0),
  not: (a) => Number(a === 0),
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  sign: (a) => Number(a > 0) - Number(a < 0),
  min: (a, b) => (b < a ? b : a),
  max: (a, b) => (a < b ? b : a),
  where: (condition, a, b) => (condition !== 0 ? a : b),
} satisfies Record<string, (a: number, b: number, c: number) => number>;

export type Operator = keyof typeof DEFINITIONS;
export const OPERATORS: Record<Operator, (...args: number[]) => number> = DEFINITIONS;
