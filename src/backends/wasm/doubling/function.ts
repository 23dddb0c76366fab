// Doubles one function. Scalars stay on the stack, and each vector that would be there lies in a pair of locals instead.
import { type Code, I32, list, local, Reader, type Signature, simd, unsigned, V128 } from '../binary.js';
import { type Instruction, liveness, readInstructions } from './instructions.js';
import {
  BULK,
  cannotBeDoubled,
  fillsBothHalves,
  isBranch,
  isControl,
  isScalarStore,
  isScalarUnary,
  isVectorShift,
  isVectorUnary,
  onlyPops,
  onlyPushes,
  OP,
  opensBlock,
  SIMD,
  usesLocal,
} from './opcodes.js';

/** The locals of a vector's low and high half. */
type Pair = [low: number, high: number];

const HALF_BYTES = 16;
/** The logarithms of the alignments that mark a whole vector and a high half. Any other is a low half. */
const [WHOLE, HIGH] = [4, 2];
const NO_RESULT = 0x40;
const [GET, SET] = [(index: number): Code => local(index).get, (index: number): Code => local(index).set([])];

/** How many numbers an instruction without vectors takes from the stack, and how many it leaves. */
function scalarEffect({ op, args }: Instruction): [number, number] {
  if (op === OP.bulk) return args[0] <= BULK.i64TruncSatF64U ? [1, 1] : [3, 0];
  if (onlyPushes(op)) return [0, 1];
  if (onlyPops(op)) return [1, 0];
  if (isScalarStore(op)) return [2, 0];
  if (isScalarUnary(op)) return [1, 1];
  return op === OP.select ? [3, 1] : op === OP.nop ? [0, 0] : [2, 1];
}

export interface Surroundings {
  types: Signature[];
  functions: Signature[];
  /** The address of a constant that repeats every eight bytes, if it is to be loaded. */
  pooled(constant: Uint8Array): number | undefined;
}

export class FunctionDoubler {
  private readonly code: Code[] = [];
  private readonly locals: number[] = [];
  private readonly paramCount: number;
  /** What has become of each local. */
  private readonly homes: (number | Pair)[] = [];
  /** Null for a scalar. */
  private readonly stack: (Pair | null)[] = [];
  private readonly slots: Pair[] = [];
  private readonly labels: { height: number; result: number; isLoop: boolean }[];
  private readonly scalar: number;
  private readonly zero: number;
  private readonly instructions: Instruction[];
  /** Since the last jump or label. */
  private touched = 0n;
  private readonly touchedSlots = new Set<Pair>();

  constructor(
    body: Uint8Array,
    { params, results }: Signature,
    private readonly surroundings: Surroundings,
  ) {
    const reader = new Reader(body);
    this.paramCount = params.length;
    this.homes.push(...params.keys());
    for (const [count, type] of reader.list(() => [reader.unsigned(), reader.byte()])) {
      for (let at = 0; at < count; at++) this.homes.push(type === V128 ? this.newPair() : this.newLocal(type));
    }
    [this.scalar, this.zero] = [this.newLocal(I32), this.newLocal(V128)];
    this.labels = [{ height: 0, result: results[0] ?? NO_RESULT, isLoop: false }];
    this.instructions = readInstructions(reader);
  }

  body(): Code {
    const live = liveness(this.instructions, (index) => Array.isArray(this.homes[index]));
    this.instructions.forEach((instruction, at) => {
      if (isControl(instruction.op)) this.control(instruction, live[at]);
      else if (instruction.op === OP.simd) this.vectorOperation(instruction);
      else this.other(instruction);
    });
    return [list(this.locals.map((type) => [1, type])), this.code];
  }

  private newLocal(type: number): number {
    return this.paramCount + this.locals.push(type) - 1;
  }

  private newPair(): Pair {
    return [this.newLocal(V128), this.newLocal(V128)];
  }

  private slot(height: number): Pair {
    this.touchedSlots.add((this.slots[height] ??= this.newPair()));
    return this.slots[height];
  }

  /** Code that cannot be reached may take more than there is. */
  private pop(count: number): Pair[] {
    const taken = this.stack.splice(Math.max(this.stack.length - count, this.labels.at(-1)!.height));
    return taken.filter((value) => value !== null);
  }

  /** Pushes a vector, given the code that leaves each of its halves. */
  private push(half: (index: number) => Code): void {
    const slot = this.slot(this.stack.length);
    this.code.push(half(0), half(1), SET(slot[1]), SET(slot[0]));
    this.stack.push(slot);
  }

  /** Pushes a vector whose halves are one value, which V8 then broadcasts. */
  private pushTwice(code: Code): void {
    const [low] = this.slot(this.stack.length);
    this.push((half) => (half === 0 ? [code, OP.localTee, unsigned(low)] : GET(low)));
  }

  private copy(from: Pair | undefined, to: Pair): void {
    if (from && from !== to) this.code.push(to.map((index, half) => [GET(from[half]), SET(index)]));
  }

  /** V8 takes a dead value that reaches a label for one that is needed in 128 bits, and may then decline to widen. */
  private forgetDead(live: bigint): void {
    const dead = [...this.touchedSlots].filter((slot) => !this.stack.includes(slot));
    const bits = (this.touched & ~live).toString(2);
    for (let at = bits.indexOf('1'); at >= 0; at = bits.indexOf('1', at + 1))
      dead.push(this.homes[bits.length - 1 - at] as Pair);
    for (const pair of dead) {
      this.copy([this.zero, this.zero], pair);
      this.touchedSlots.delete(pair);
    }
    this.touched = live;
  }

  private control({ op, args, bytes }: Instruction, live: bigint): void {
    const { code, stack, labels } = this;
    if (op === OP.if || op === OP.brIf || op === OP.brTable) this.pop(1);
    this.forgetDead(live);
    if (opensBlock(op)) {
      labels.push({ height: stack.length, result: args[0], isLoop: op === OP.loop });
      code.push(op, args[0] === V128 ? NO_RESULT : args[0]);
      return;
    }
    const own = labels.at(-1)!;
    const target = isBranch(op) ? labels.at(-1 - args[0])! : null;
    if (target?.result === V128 && !target.isLoop) {
      // One that is not taken must leave the stack as it is.
      const isInPlace = op === OP.brIf && stack.length === target.height + 1;
      if (op !== OP.br && !isInPlace) throw new Error('A vector cannot be carried by a conditional jump');
      this.copy(stack.at(-1) ?? undefined, this.slot(target.height));
    }
    code.push(bytes);
    if (op === OP.brIf) return;
    stack.length = own.height;
    if (op !== OP.end) return;
    labels.pop();
    if (own.result !== NO_RESULT) stack.push(own.result === V128 ? this.slot(own.height) : null);
  }

  private other(instruction: Instruction): void {
    const { op, args, bytes } = instruction;
    const { code, stack } = this;
    const home = usesLocal(op) ? this.homes[args[0]] : undefined;
    if (Array.isArray(home)) {
      this.touched |= 1n << BigInt(args[0]);
      if (op === OP.localGet) this.push((half) => GET(home[half]));
      else this.copy(op === OP.localSet ? this.pop(1)[0] : (stack.at(-1) ?? undefined), home);
    } else if (op === OP.call || op === OP.callIndirect) {
      const { params, results } = this.surroundings[op === OP.call ? 'functions' : 'types'][args[0]];
      this.pop(params.length + Number(op === OP.callIndirect));
      code.push(bytes);
      stack.push(...results.map(() => null));
    } else if (op === OP.select && stack.at(-2)) {
      this.applyToHalves(3, bytes, true);
    } else if (op === OP.drop && stack.at(-1)) {
      this.pop(1);
    } else {
      const [takes, leaves] = scalarEffect(instruction);
      this.pop(takes);
      code.push(home === undefined ? bytes : [op, unsigned(home)]);
      if (leaves) stack.push(null);
    }
  }

  /** V8 joins two operations only if nothing with an effect stands between them, so the halves take turns. */
  private applyToHalves(count: number, bytes: Code, endsWithScalar = false): void {
    const operands = this.pop(count);
    if (endsWithScalar) this.code.push(SET(this.scalar));
    this.push((half) => [operands.map((pair) => GET(pair[half])), endsWithScalar ? GET(this.scalar) : [], bytes]);
  }

  private vectorOperation({ args: [code, alignment, offset], bytes }: Instruction): void {
    const access = (further: number): Code => [simd(code), 0, unsigned(offset + further)];
    if (cannotBeDoubled(code)) throw new Error(`The vector instruction ${code} cannot be doubled`);
    if (code === SIMD.store) {
      const [value] = this.pop(2);
      // With the high half first, V8 needs no second store to trap at the right moment.
      const halves = alignment === WHOLE ? [1, 0] : [Number(alignment === HIGH)];
      const stores = halves.map((half) => [
        GET(this.scalar),
        GET(value[half]),
        access(alignment === WHOLE ? half * HALF_BYTES : 0),
      ]);
      this.code.push(SET(this.scalar), stores);
    } else if ((code === SIMD.load && alignment === WHOLE) || code === SIMD.load64Zero) {
      this.pop(1);
      this.code.push(SET(this.scalar));
      this.push((half) => [GET(this.scalar), access(half * (code === SIMD.load ? HALF_BYTES : 8))]);
    } else if (fillsBothHalves(code)) {
      this.pop(1);
      this.pushTwice(bytes);
    } else if (code === SIMD.constant) {
      const address = this.surroundings.pooled(bytes.subarray(-HALF_BYTES));
      this.pushTwice(address === undefined ? bytes : [OP.i32Const, 0, simd(SIMD.load64Splat), 0, unsigned(address)]);
    } else if (code === SIMD.f64x2Neg) {
      // Widened, Node 24 flips bit 31 in place of the sign.
      this.applyToHalves(1, [simd(SIMD.constant), new Uint8Array(Float64Array.of(-0, -0).buffer), simd(SIMD.xor)]);
    } else if (code === SIMD.swizzle) {
      const pairs = this.pop(2);
      this.push((half) => GET(pairs[half][half]));
    } else if (code === SIMD.anyTrue) {
      this.code.push(simd(SIMD.or, this.pop(1)[0].map(GET)), bytes);
      this.stack.push(null);
    } else this.applyToHalves(code === SIMD.bitselect ? 3 : isVectorUnary(code) ? 1 : 2, bytes, isVectorShift(code));
  }
}
