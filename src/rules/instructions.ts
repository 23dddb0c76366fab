// The WASM instructions in which operators.ts states each operator. `V` is code that gives one vector.

export type RealOperation =
  | 'add'
  | 'subtract'
  | 'multiply'
  | 'divide'
  | 'negate'
  | 'abs'
  | 'sqrt'
  | 'floor'
  /** Each gives its first argument if either is NaN. */
  | 'min'
  | 'max'
  /** These give a mask. */
  | 'equal'
  | 'unequal'
  | 'less'
  | 'atMost';

/** Those of assembly/rule/functions.ts. */
export type KernelFunction = 'exponential' | 'logarithm' | 'power' | 'hyperbolicTangent' | 'softplus';

export interface Instructions<V> {
  constant(value: number): V;
  /** The number, if it is a constant, and otherwise NaN. */
  known(value: V): number;
  /** Works a value out once, so that it can be used several times. */
  keep(value: V): V;
  real(operation: RealOperation, ...args: V[]): V;
  bits(operation: 'and' | 'or' | 'not' | 'select', ...args: V[]): V;
  call(name: KernelFunction, ...args: V[]): V;
  /** eˣ with x held to ±60. It is written out in place, so it is quicker than a call. */
  nearExp(x: V): V;
}
