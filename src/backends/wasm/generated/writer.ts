import type { Instructions, KernelFunction, RealOperation } from '../../../rules/instructions.js';
import { type Code, I32, type Local, V128 } from '../binary.js';
import { bits, FunctionBuilder, int, loadSplat, loopUntil, real, shiftLeft } from './encoding.js';
import type { GeneratedModule } from './module.js';

/** Writes one function, whose work is a loop. Its prologue holds what is worked out before that. */
export class FunctionWriter implements Instructions<Code> {
  protected readonly built: FunctionBuilder;
  protected readonly prologue: Code[] = [];
  protected code: Code[] = [];
  private readonly remembered = new Map<string, Code>();
  private readonly locals = new Set<Code>();
  private readonly constants = new Map<Code, number>();

  constructor(
    readonly module: GeneratedModule,
    params: number[] = [],
  ) {
    this.built = new FunctionBuilder(params);
  }

  emit(code: Code): void {
    this.code.push(code);
  }

  vectorLocal(): Local {
    return this.built.local(V128);
  }

  readonly keep = (code: Code): Code => this.keepAs('vector', code);

  real(operation: RealOperation, ...args: Code[]): Code {
    return real(this.module.realBytes, operation, ...args);
  }

  bits(operation: 'and' | 'or' | 'not' | 'select', ...args: Code[]): Code {
    return bits[operation](args[0], args[1], args[2]);
  }

  constant(value: number): Code {
    const { module } = this;
    const address = module.addressOf(value);
    const code = this.once(this.prologue, `constant ${address}`, 'vector', () =>
      Object.is(value, 0) ? bits.zero : loadSplat(module.realBytes, int.constant(0), address),
    );
    this.constants.set(code, value);
    return code;
  }

  known(code: Code): number {
    return this.constants.get(code) ?? NaN;
  }

  call(name: KernelFunction | 'sumLanes', ...args: Code[]): Code {
    const { kernel, vectorBytes } = this.module;
    const address = kernel.call.reserve(2, vectorBytes);
    const stores = args.map((arg, at) => bits.store(int.constant(0), address + at * vectorBytes, arg));
    return [stores, this.module.callWith(name, address), bits.load(int.constant(0), address)];
  }

  /** As `exp` of assembly/series.ts. */
  nearExp(given: Code): Code {
    const { realBytes } = this.module;
    const [fractionBits, bias, terms] = realBytes === 4 ? [23, 127, 8] : [52, 1023, 14];
    const plusTimes = (a: Code, b: Code, c: Code): Code => this.real('add', a, this.real('multiply', b, c));
    const x = this.keep(this.real('min', this.real('max', given, this.constant(-60)), this.constant(60)));
    // Adding this leaves the nearest whole number, with the exponent's bias, in the low bits.
    const shift = this.constant(1.5 * 2 ** fractionBits + bias);
    const shifted = this.keep(plusTimes(shift, x, this.constant(Math.LOG2E)));
    const n = this.keep(this.real('subtract', shifted, shift));
    const rest = this.keep(
      plusTimes(plusTimes(x, n, this.constant(-0.693359375)), n, this.constant(2.1219444005469057e-4)),
    );
    let factorial = 1;
    let sums = Array.from({ length: terms }, (_, power) => this.constant(1 / (factorial *= power || 1)));
    for (let power = rest; sums.length > 1; power = this.keep(this.real('multiply', power, power)))
      sums = sums.flatMap((sum, at, all) => (at % 2 ? [] : [all[at + 1] ? plusTimes(sum, all[at + 1], power) : sum]));
    return this.real('multiply', sums[0], shiftLeft(realBytes, shifted, fractionBits));
  }

  /** What `build` emits goes to `target`. */
  divert<Result>(target: Code[], build: () => Result): Result {
    const { code } = this;
    this.code = target;
    const result = build();
    this.code = code;
    return result;
  }

  /** Emits a loop that runs at least once. */
  loop(from: Code, by: number, end: Code, build: (counter: Code) => void): void {
    const counter = this.built.local(I32);
    const body: Code[] = [];
    this.divert(body, () => build(counter.get));
    this.emit([counter.set(from), loopUntil(counter, by, end, body)]);
  }

  /** Adds the function to the module, and returns its call. One with a name is exported. */
  finish(name?: string): Code {
    this.built.code = [this.prologue, this.code];
    return this.module.add(this.built, name);
  }

  /** Works a value out here, so that it can be used often and later. */
  protected keepAs(type: 'vector' | 'address', code: Code): Code {
    if (this.locals.has(code)) return code;
    const local = this.built.local(type === 'vector' ? V128 : I32);
    this.emit(local.set(code));
    this.locals.add(local.get);
    return local.get;
  }

  protected once(target: Code[], key: string, type: 'vector' | 'address', build: () => Code): Code {
    if (!this.remembered.has(key))
      this.remembered.set(
        key,
        this.divert(target, () => this.keepAs(type, build())),
      );
    return this.remembered.get(key)!;
  }
}
