// The one table of operators. Rules, objectives and metrics all get theirs from it, on every back end.
import type { Instructions, KernelFunction, RealOperation } from './instructions.js';

type Wasm = <V>(write: Instructions<V>, ...args: V[]) => V;

interface Definition {
  /** The names of its arguments, which `slopes` and `wgsl` use. A `condition`, `p` or `q` reaches `wasm` as a mask. */
  parameters: string[];
  /** In doubles. This is the definition that the kernels follow. */
  value(...args: number[]): number;
  /** Its derivative by each argument, as formulas in which `y` is its value. Left out, they are all 0. */
  slopes?: string[];
  /** Whether its value or its slope jumps somewhere. */
  breaks?: boolean;
  /** Whether it is 1 or 0, which `wasm` gives as a mask. */
  isCondition?: boolean;
  /** Whether users call it by this name. The others have a sign, or are the compiler's own. */
  isCalled?: boolean;
  wasm: Wasm;
  /** The body of a function of vec4f. kernels/operators.wgsl has its helpers. */
  wgsl: string;
}

const [A, AB] = [['a'], ['a', 'b']];
const CONDITION = { isCondition: true, breaks: true };

const single =
  (operation: RealOperation): Wasm =>
  (write, ...args) =>
    write.real(operation, ...args);
const called =
  (name: KernelFunction): Wasm =>
  (write, ...args) =>
    write.call(name, ...args);

/** The instruction hides a NaN in its second place. Both orders agree otherwise, and a NaN's bits survive `or`. */
const extreme =
  (operation: 'min' | 'max'): Wasm =>
  (write, first, second) => {
    if (!Number.isNaN(write.known(second))) return write.real(operation, first, second);
    if (!Number.isNaN(write.known(first))) return write.real(operation, second, first);
    const [a, b] = [write.keep(first), write.keep(second)];
    return write.bits('or', write.real(operation, a, b), write.real(operation, b, a));
  };

/** It avoids Math.pow, whose last bit differs between Node versions. */
function power(base: number, exponent: number): number {
  if (exponent === 0.5) return Math.sqrt(base);
  if (base === 1) return 1;
  if (!Number.isInteger(exponent)) return Math.exp(exponent * Math.log(base));
  let product = 1;
  for (let rest = Math.abs(exponent), square = base; rest > 0; rest = Math.floor(rest / 2), square *= square) {
    if (rest % 2 === 1) product *= square;
  }
  return exponent < 0 ? 1 / product : product;
}

/** Whole powers up to this are multiplied out. */
const MOST_FACTORS = 16;

const powerInWasm: Wasm = (write, base, exponent) => {
  const known = write.known(exponent);
  if (known === 0.5) return write.real('sqrt', base);
  if (!Number.isInteger(known) || known === 0 || Math.abs(known) > MOST_FACTORS)
    return write.call('power', base, exponent);
  const factors = new Array<typeof base>(Math.abs(known)).fill(write.keep(base));
  const product = factors.reduce((a, b) => write.real('multiply', a, b));
  return known < 0 ? write.real('divide', write.constant(1), product) : product;
};

const DEFINITIONS = {
  add: { parameters: AB, value: (a, b) => a + b, slopes: ['1', '1'], wasm: single('add'), wgsl: 'return a + b;' },
  subtract: {
    parameters: AB,
    value: (a, b) => a - b,
    slopes: ['1', '-1'],
    wasm: single('subtract'),
    // The compiler must not move a difference into the sum around it.
    wgsl: 'return opaque(a - b);',
  },
  multiply: {
    parameters: AB,
    value: (a, b) => a * b,
    slopes: ['b', 'a'],
    wasm: single('multiply'),
    wgsl: 'return a * b;',
  },
  divide: {
    parameters: AB,
    value: (a, b) => a / b,
    slopes: ['1 / b', '-y / b'],
    wasm: single('divide'),
    wgsl: 'return a / b;',
  },
  /** With the sign of b, as in Python and MATLAB. */
  remainder: {
    parameters: AB,
    value: (a, b) => a - b * Math.floor(a / b),
    slopes: ['1', '-floor(a / b)'],
    breaks: true,
    wasm(write, ...args) {
      const [a, b] = args.map(write.keep);
      return write.real('subtract', a, write.real('multiply', b, write.real('floor', write.real('divide', a, b))));
    },
    // A quotient may be off by a few units in its last place, and so its floor by one.
    wgsl: `let rest = opaque(a - b * floor(a / b));
      let along = rest * signOf(b);
      return rest + b * (oneWhere(along < vec4f()) - oneWhere(along >= abs(b)));`,
  },
  power: {
    parameters: AB,
    value: power,
    slopes: ['b * a ** (b - 1)', 'y * log(a)'],
    wasm: powerInWasm,
    wgsl: 'return raised(a, b);',
  },
  negate: { parameters: A, value: (a) => -a, slopes: ['-1'], wasm: single('negate'), wgsl: 'return -a;' },

  less: {
    ...CONDITION,
    parameters: AB,
    value: (a, b) => Number(a < b),
    wasm: single('less'),
    wgsl: 'return oneWhere(a < b);',
  },
  atMost: {
    ...CONDITION,
    parameters: AB,
    value: (a, b) => Number(a <= b),
    wasm: single('atMost'),
    wgsl: 'return oneWhere(a <= b);',
  },
  equal: {
    ...CONDITION,
    parameters: AB,
    value: (a, b) => Number(a === b),
    wasm: single('equal'),
    wgsl: 'return oneWhere(a == b);',
  },
  and: {
    ...CONDITION,
    parameters: ['p', 'q'],
    value: (p, q) => Number(p !== 0 && q !== 0),
    wasm: (write, p, q) => write.bits('and', p, q),
    wgsl: 'return oneWhere(holds(p) & holds(q));',
  },
  or: {
    ...CONDITION,
    parameters: ['p', 'q'],
    value: (p, q) => Number(p !== 0 || q !== 0),
    wasm: (write, p, q) => write.bits('or', p, q),
    wgsl: 'return oneWhere(holds(p) | holds(q));',
  },
  not: {
    ...CONDITION,
    parameters: ['p'],
    value: (p) => Number(p === 0),
    wasm: (write, p) => write.bits('not', p),
    wgsl: 'return oneWhere(!holds(p));',
  },

  abs: {
    isCalled: true,
    parameters: A,
    value: Math.abs,
    slopes: ['sign(a)'],
    breaks: true,
    wasm: single('abs'),
    wgsl: 'return abs(a);',
  },
  sqrt: {
    isCalled: true,
    parameters: A,
    value: Math.sqrt,
    slopes: ['0.5 / y'],
    wasm: single('sqrt'),
    wgsl: 'return sqrt(a);',
  },
  exp: {
    isCalled: true,
    parameters: A,
    value: Math.exp,
    slopes: ['y'],
    wasm: called('exponential'),
    wgsl: 'return exp(a);',
  },
  log: {
    isCalled: true,
    parameters: A,
    value: Math.log,
    slopes: ['1 / a'],
    wasm: called('logarithm'),
    wgsl: 'return logarithms(a);',
  },
  tanh: {
    isCalled: true,
    parameters: A,
    value: Math.tanh,
    // 1 − y² would lose its digits in the tails.
    slopes: ['4 * sigmoid(2 * a) * sigmoid(-2 * a)'],
    wasm: called('hyperbolicTangent'),
    wgsl: 'let rise = expm1(2 * clamp(a, vec4f(-20), vec4f(20))); return keepNan(rise / (rise + 2), a);',
  },
  /** log(1 + eᵃ) */
  softplus: {
    isCalled: true,
    parameters: A,
    value: (a) => Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a))),
    slopes: ['sigmoid(a)'],
    wasm: called('softplus'),
    wgsl: 'return maxOf(a, vec4f()) + log1p(exp(-abs(a)));',
  },
  /** The kernels give it to within 1e-26. */
  sigmoid: {
    parameters: A,
    value: (a) => 1 / (1 + Math.exp(-a)),
    slopes: ['y * sigmoid(-a)'],
    wasm: (write, a) =>
      write.real(
        'divide',
        write.constant(1),
        write.real('add', write.constant(1), write.nearExp(write.real('negate', a))),
      ),
    wgsl: 'return 1 / (1 + exp(clamp(-a, vec4f(-80), vec4f(80))));',
  },
  floor: {
    isCalled: true,
    parameters: A,
    value: Math.floor,
    breaks: true,
    wasm: single('floor'),
    wgsl: 'return floor(a);',
  },
  sign: {
    isCalled: true,
    parameters: A,
    value: (a) => Math.sign(a) + 0,
    breaks: true,
    wasm(write, value) {
      const [a, zero] = [write.keep(value), write.constant(0)];
      const above = write.bits('and', write.real('less', zero, a), write.constant(1));
      const below = write.bits('and', write.real('less', a, zero), write.constant(-1));
      // A full mask is a NaN.
      return write.bits('or', write.bits('or', above, below), write.real('unequal', a, a));
    },
    wgsl: 'return keepNan(oneWhere(a > vec4f()) - oneWhere(a < vec4f()), a);',
  },
  // At a tie, each argument gets half of the slope.
  min: {
    isCalled: true,
    parameters: AB,
    value: Math.min,
    slopes: ['(1 + sign(b - a)) / 2', '(1 + sign(a - b)) / 2'],
    breaks: true,
    wasm: extreme('min'),
    wgsl: 'return keepNan(keepNan(select(a, b, b < a), a), b);',
  },
  max: {
    isCalled: true,
    parameters: AB,
    value: Math.max,
    slopes: ['(1 + sign(a - b)) / 2', '(1 + sign(b - a)) / 2'],
    breaks: true,
    wasm: extreme('max'),
    wgsl: 'return keepNan(keepNan(select(a, b, a < b), a), b);',
  },
  /** Its derivative is that of the argument which it takes, so that a NaN in the other does no harm. */
  where: {
    isCalled: true,
    parameters: ['condition', 'a', 'b'],
    value: (condition, a, b) => (condition !== 0 ? a : b),
    breaks: true,
    wasm: (write, condition, a, b) => write.bits('select', condition, a, b),
    wgsl: 'return select(b, a, holds(condition));',
  },
} satisfies Record<string, Definition>;

export type Operator = keyof typeof DEFINITIONS;
export const OPERATORS: Record<Operator, Definition> = DEFINITIONS;
export const OPERATOR_NAMES = Object.keys(OPERATORS) as Operator[];

/** Whether the argument in this place is read as true or false. */
export function takesCondition(operator: Operator, place: number): boolean {
  return ['condition', 'p', 'q'].includes(OPERATORS[operator].parameters[place]);
}
