// Reads a function's instructions, and works out which of its vector locals are live at each.
import { Reader } from '../binary.js';

export const OP = {
  unreachable: 0x00,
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
  bulk: 0xfc,
  simd: 0xfd,
};

export const SIMD = {
  load: 0x00,
  splat32: 0x09,
  splat64: 0x0a,
  store: 0x0b,
  constant: 0x0c,
  shuffle: 0x0d,
  swizzle: 0x0e,
  anyTrue: 0x53,
  select: 0x52,
  load64: 0x5d,
  or: 0x50,
  xor: 0x51,
  negateDoubles: 0xed,
};

export interface Instruction {
  op: number;
  /** The code after a prefix, and then the immediate numbers. */
  args: number[];
  bytes: Uint8Array;
}

export const within = (code: number, ...bounds: number[]): boolean =>
  bounds.some((low, at) => at % 2 === 0 && code >= low && code <= bounds[at + 1]);

export const isControl = (op: number): boolean => op !== 0x01 && op <= OP.return;

function readArguments(op: number, reader: Reader): number[] {
  const numbers = (count: number): number[] => Array.from({ length: count }, () => reader.unsigned());
  if (op === OP.brTable) return numbers(reader.unsigned() + 1);
  if (op === 0x43 || op === 0x44) return [reader.take(op === 0x43 ? 4 : 8).length];
  if (op === OP.callIndirect || within(op, 0x28, 0x3e)) return numbers(2);
  if (op < OP.bulk) return numbers(Number(within(op, 0x02, 0x04, 0x0c, 0x0d, 0x10, 0x10, 0x20, 0x24, 0x3f, 0x42)));
  const code = reader.unsigned();
  if (op === OP.bulk) return [code, ...numbers(code === 10 ? 2 : Number(code === 11))];
  if (code === SIMD.constant || code === SIMD.shuffle) reader.take(16);
  return [code, ...numbers(code <= SIMD.store || code === SIMD.load64 ? 2 : 0)];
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
    if (within(op, OP.block, OP.if)) open.push({ start: at, end: 0, otherwise: 0 });
    const own = open.at(-1)!;
    if (op === OP.end) open.pop()!.end = at;
    if (op === OP.else) own.otherwise = at + 1;
    if (op === OP.if) return () => [at + 1, own.otherwise || own.end];
    if (op === OP.else) return () => [own.end];
    if (!within(op, OP.br, OP.brTable)) return () => (op === OP.return || op === OP.unreachable ? [] : [at + 1]);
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
      if (within(op, OP.localGet, OP.localTee) && isChosen(args[0])) {
        now = op === OP.localGet ? now | (1n << BigInt(args[0])) : now & ~(1n << BigInt(args[0]));
      }
      changed ||= now !== live[at];
      live[at] = now;
    }
  }
  return live;
}
