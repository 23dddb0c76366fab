import { type Code, I32, type Local, type Signature, V128 } from '../binary.js';
import { bits, FunctionBuilder, int, loadSplat, loopUntil, type ModuleBuilder } from './encoding.js';
import type { Bundle, RuleLayout } from './layout.js';

/** The kernel's functions that generated code calls. */
export const IMPORTS = {
  start: takes(),
  allAreHeard: { params: [], results: [I32] },
  clearMetricSums: takes(),
  beginRound: takes(),
  endRound: takes(),
  deliver: takes(I32, I32, I32),
  skipSample: takes(),
  markLargest: takes(I32, I32, I32),
  freshGradient: takes(I32),
  latestGradient: takes(I32),
  exactGradient: takes(I32),
  uniformDraw: takes(I32, I32, I32),
  normalDraw: takes(I32, I32, I32),
  sharedDraw: takes(I32, I32, I32),
  exponential: takes(I32),
  logarithm: takes(I32),
  power: takes(I32),
  sumLanes: takes(I32),
} satisfies Record<string, Signature>;

function takes(...params: number[]): Signature {
  return { params, results: [] };
}

/** One vector for a number, or one for each of the components that are being worked on together. */
export type Value = Code[];

/** The components that are being worked on together. */
export interface Place {
  width: number;
  /** The address of the first of them, less `offset`, in the vector that starts at `address`. */
  componentAt(address: Code): Code;
  offset: number;
  /** Whether it ends with a vector in which some lanes hold no component. */
  hasSpareLanes?: boolean;
}

export type RuleModule = ModuleBuilder<keyof typeof IMPORTS>;

/** An in-link's number in the order of receivers, and its sender. */
export interface Link {
  index: Code;
  source: Code;
  /** Works out what depends on the link alone, as early as it can be. */
  once(key: string, type: 'vector' | 'address', build: () => Code): Code;
}

/** The function for one pass: a loop over the agents, and what is worked out before it and at the top of each turn. */
export class Frame {
  private readonly built = new FunctionBuilder([]);
  private readonly agent = this.built.local(I32);
  private readonly prologue: Code[] = [];
  private readonly top: Code[] = [];
  private code: Code[] = [];
  private readonly remembered = new Map<string, Code>();
  private readonly locals = new Set<Code>();

  constructor(
    readonly layout: RuleLayout,
    readonly module: RuleModule,
    /** Whether this is for the rounds in which every link has brought a newest value. */
    readonly allAreHeard: boolean,
  ) {}

  emit(code: Code): void {
    this.code.push(code);
  }

  vectorLocal(): Local {
    return this.built.local(V128);
  }

  /** Works a value out here, so that it can be used often and later. */
  keep(value: Value, type: 'vector' | 'address' = 'vector'): Value {
    return value.map((code) => {
      if (this.locals.has(code)) return code;
      const local = this.built.local(type === 'vector' ? V128 : I32);
      this.emit(local.set(code));
      this.locals.add(local.get);
      return local.get;
    });
  }

  /** What `build` emits goes to `target`. */
  divert<Result>(target: Code[], build: () => Result): Result {
    const { code } = this;
    this.code = target;
    const result = build();
    this.code = code;
    return result;
  }

  beforeAgents<Result>(build: () => Result): Result {
    return this.divert(this.prologue, build);
  }

  /** It lies in memory, since V8 would build a literal anew in every turn of the loop. */
  constant(value: number): Code {
    const { layout } = this;
    const address = layout.addressOf(value);
    return this.once(this.prologue, `constant ${address}`, 'vector', () =>
      Object.is(value, 0) ? bits.zero : loadSplat(layout.realBytes, int.constant(0), address),
    );
  }

  /** Calls one of assembly/rule/functions.ts. */
  call(name: 'exponential' | 'logarithm' | 'power' | 'sumLanes', ...args: Code[]): Code {
    const { kernel, vectorBytes } = this.layout;
    const address = kernel.call.reserve(2, vectorBytes);
    const stores = args.map((arg, at) => bits.store(int.constant(0), address + at * vectorBytes, arg));
    return [stores, this.module.call(name, int.constant(address)), bits.load(int.constant(0), address)];
  }

  /** One of the addresses that the kernel keeps for a bundle. */
  field({ address }: Bundle, name: 'OUTBOX_FIELD' | 'KEPT_FIELD'): Code {
    return this.storedAddress(address + this.layout.kernel.get(name));
  }

  agentTimes(bytes: number): Code {
    return this.once(this.top, `times ${bytes}`, 'address', () => int.times(this.agent.get, bytes));
  }

  /** This agent's part of an array that a bundle's field points at. */
  ownPart(bundle: Bundle, name: 'OUTBOX_FIELD' | 'KEPT_FIELD'): Code {
    return this.once(this.top, `${name} ${bundle.address}`, 'address', () =>
      int.add(this.field(bundle, name), this.agentTimes(bundle.bytes)),
    );
  }

  awake(): Code {
    const { kernel, vectorBytes } = this.layout;
    const address = (): Code => int.add(this.storedAddress(kernel.get('nowAwake')), this.agentTimes(vectorBytes));
    return this.once(this.top, 'awake', 'vector', () => bits.load(address(), 0));
  }

  load(address: Code, offset: number, { vector }: { vector: boolean }, scope: Place): Value {
    if (!vector) return [bits.load(address, offset)];
    const { vectorBytes } = this.layout;
    return Array.from({ length: scope.width }, (_, at) =>
      bits.load(scope.componentAt(address), offset + scope.offset + at * vectorBytes),
    );
  }

  /** The instructions, not yet emitted. In a scope of numbers the width is 1, and a component's address is the value's. */
  store(address: Code, offset: number, value: Value, scope: Place): Code {
    const { vectorBytes } = this.layout;
    return Array.from({ length: scope.width }, (_, at) =>
      bits.store(scope.componentAt(address), offset + scope.offset + at * vectorBytes, value[at] ?? value[0]),
    );
  }

  /** Emits a loop that runs at least once. */
  loop(from: Code, by: number, end: Code, build: (counter: Code) => void): void {
    const counter = this.built.local(I32);
    const body: Code[] = [];
    this.divert(body, () => build(counter.get));
    this.emit([counter.set(from), loopUntil(counter, by, end, body)]);
  }

  /** With any link at all, every agent has an in-link: the graph is strongly connected. */
  forEachInLink(build: (link: Link) => void, mayUnroll = false): void {
    const { kernel, fewInLinks } = this.layout;
    if (kernel.get('links') === 0) return;
    const [first, end] = [0, 4].map((next) =>
      this.once(this.top, `in-links ${next}`, 'address', () =>
        int.load(this.agentTimes(4), kernel.get('inStart') + next),
      ),
    );
    const visit = (index: Code, once: Link['once']): void =>
      build({ index, once, source: int.load(int.times(index, kernel.get('IN_LINK')), kernel.get('inLinkRecords')) });
    if (!mayUnroll || fewInLinks === null)
      return this.loop(first, 1, end, (index) => visit(index, (_, type, value) => this.keep([value()], type)[0]));
    for (let at = 0; at < fewInLinks; at++)
      visit(int.add(first, int.constant(at)), (key, ...rest) => this.once(this.top, `link ${at} ${key}`, ...rest));
  }

  /** Adds the function to the module, and returns its call. */
  finish(): Code {
    const agents = int.constant(this.layout.kernel.get('agents'));
    this.built.code = [this.prologue, loopUntil(this.agent, 1, agents, [this.top, this.code])];
    return this.module.add(this.built);
  }

  private storedAddress(at: number): Code {
    return this.once(this.prologue, `at ${at}`, 'address', () => int.load(int.constant(0), at));
  }

  private once(target: Code[], key: string, type: 'vector' | 'address', build: () => Code): Code {
    if (!this.remembered.has(key))
      this.remembered.set(
        key,
        this.divert(target, () => this.keep([build()], type)[0]),
      );
    return this.remembered.get(key)!;
  }
}
