// Reads a function's instructions, and works out which of its vector locals are live at each.
import { Reader } from '../binary.js';
import {
  BULK,
  hasOneImmediate,
  isBranch,
  isScalarAccess,
  isVectorAccess,
  OP,
  opensBlock,
  SIMD,
  usesLocal,
} from './opcodes.js';

export interface Instruction {
  op: number;
  /** The code after a prefix, and then the immediate numbers. */
  args: number[];
  bytes: Uint8Array;
}

function readArguments(op: number, reader: Reader): number[] {
  const numbers = (count: number): number[] => Array.from({ length: count }, () => reader.unsigned());
  if (op === OP.brTable) return numbers(reader.unsigned() + 1);
  if (op === OP.f32Const || op === OP.f64Const) return [reader.take(op === OP.f32Const ? 4 : 8).length];
  if (op === OP.callIndirect || isScalarAccess(op)) return numbers(2);
  if (op < OP.bulk) return numbers(Number(hasOneImmediate(op)));
  const code = reader.unsigned();
  if (op === OP.bulk) return [code, ...numbers(code === BULK.memoryCopy ? 2 : Number(code === BULK.memoryFill))];
  if (code === SIMD.constant || code === SIMD.shuffle) reader.take(16);
  return [code, ...numbers(isVectorAccess(code) ? 2 : 0)];
}

export function readInstructions(reader: Reader): Instruction[] {
  const instructions: Instruction[] = [];
  while (!reader.isDone) {
    const [first, op] = [reader.at, reader.byte()];
    instructions.push({ op, args: readArguments(op, reader), bytes: reader.bytes.subarray(first, reader.at) });
  }
  return instructions;
}

/** For each instruction, those that may come next. */
function successorsOf(instructions: Instruction[]): number[][] {
  const open = [{ start: -1, end: instructions.length - 1, otherwise: 0 }];
  const later = instructions.map(({ op, args }, at): (() => number[]) => {
    if (opensBlock(op)) open.push({ start: at, end: 0, otherwise: 0 });
    const own = open.at(-1)!;
    if (op === OP.end) open.pop()!.end = at;
    if (op === OP.else) own.otherwise = at + 1;
    if (op === OP.if) return () => [at + 1, own.otherwise || own.end];
    if (op === OP.else) return () => [own.end];
    if (!isBranch(op)) return () => (op === OP.return || op === OP.unreachable ? [] : [at + 1]);
    const labels = args.map((depth) => open[open.length - 1 - depth]);
    return () => [
      ...labels.map(({ start, end }) => (instructions[start]?.op === OP.loop ? start : end)),
      ...(op === OP.brIf ? [at + 1] : []),
    ];
  });
  return later.map((successors) => successors());
}

/** For each instruction, a bit for each of the chosen locals whose value may still be read. */
export function liveness(instructions: Instruction[], isChosen: (index: number) => boolean): bigint[] {
  const successors = successorsOf(instructions);
  const live = new Array<bigint>(instructions.length + 1).fill(0n);
  for (let changed = true; changed;) {
    changed = false;
    for (let at = instructions.length - 1; at >= 0; at--) {
      const { op, args } = instructions[at];
      let now = 0n;
      for (const next of successors[at]) now |= live[next];
      if (usesLocal(op) && isChosen(args[0])) {
        now = op === OP.localGet ? now | (1n << BigInt(args[0])) : now & ~(1n << BigInt(args[0]));
      }
      changed ||= now !== live[at];
      live[at] = now;
    }
  }
  return live;
}
