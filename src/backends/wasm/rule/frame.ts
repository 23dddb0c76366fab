import { type Code, I32 } from '../binary.js';
import { bits, int, loopUntil } from '../generated/encoding.js';
import { FunctionWriter } from '../generated/writer.js';
import type { Bundle, Home, RuleLayout } from './layout.js';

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

/** An in-link's number in the order of receivers. */
export interface Link {
  index: Code;
  /** Its sender, or where the sender keeps what it sends on this link alone. */
  source(perLink: boolean): Code;
  /** Works out what depends on the link alone, as early as it can be. */
  once(key: string, type: 'vector' | 'address', build: () => Code): Code;
}

/** The function for one pass: a loop over the agents, and what is worked out before it and at the top of each turn. */
export class Frame extends FunctionWriter {
  private readonly agent = this.built.local(I32);
  private readonly top: Code[] = [];
  private loops = 0;

  constructor(
    readonly layout: RuleLayout,
    /** Whether this is for the rounds in which every link has brought a newest value. */
    readonly allAreHeard: boolean,
  ) {
    super(layout.module);
  }

  keepAll(value: Value): Value {
    return value.map(this.keep);
  }

  beforeAgents<Result>(build: () => Result): Result {
    return this.divert(this.prologue, build);
  }

  /** One of the addresses that the kernel keeps for a bundle. */
  field({ address }: Bundle, name: 'OUTBOX_FIELD' | 'KEPT_FIELD'): Code {
    return this.storedAddress(address + this.module.kernel.get(name));
  }

  /** How far on this agent's item lies in an array, or this link's if one is given. */
  offsetOf(bytes: number, link?: Link): Code {
    if (link) return link.once(`times ${bytes}`, 'address', () => int.times(link.index, bytes));
    return this.once(this.top, `times ${bytes}`, 'address', () => int.times(this.agent.get, bytes));
  }

  /** This agent's or this link's part of an array that a bundle's field points at. */
  ownPart(bundle: Bundle, name: 'OUTBOX_FIELD' | 'KEPT_FIELD', link?: Link): Code {
    const key = `own ${name} ${bundle.address}`;
    const build = (): Code => int.add(this.field(bundle, name), this.offsetOf(bundle.bytes, link));
    return link ? link.once(key, 'address', build) : this.once(this.top, key, 'address', build);
  }

  awake(): Code {
    const { kernel, vectorBytes } = this.module;
    const address = (): Code => int.add(this.storedAddress(kernel.get('nowAwake')), this.offsetOf(vectorBytes));
    return this.once(this.top, 'awake', 'vector', () => bits.load(address(), 0));
  }

  load(address: Code, offset: number, { vector }: { vector: boolean }, scope: Place): Value {
    if (!vector) return [bits.load(address, offset)];
    const { vectorBytes } = this.module;
    return Array.from({ length: scope.width }, (_, at) =>
      bits.load(scope.componentAt(address), offset + scope.offset + at * vectorBytes),
    );
  }

  loadFrom({ base, bytes }: Home, shape: { vector: boolean }, scope: Place, link?: Link): Value {
    return this.load(this.offsetOf(bytes, link), base, shape, scope);
  }

  /** The instructions, not yet emitted. In a scope of numbers the width is 1, and a component's address is the value's. */
  store(address: Code, offset: number, value: Value, scope: Place): Code {
    const { vectorBytes } = this.module;
    return Array.from({ length: scope.width }, (_, at) =>
      bits.store(scope.componentAt(address), offset + scope.offset + at * vectorBytes, value[at] ?? value[0]),
    );
  }

  /** With any link at all, every agent has an in-link: the graph is strongly connected. */
  forEachInLink(build: (link: Link) => void, mayUnroll = false): void {
    const { kernel } = this.module;
    const { fewInLinks } = this.layout;
    if (kernel.get('links') === 0) return;
    const [first, end] = [0, 4].map((next) =>
      this.once(this.top, `in-links ${next}`, 'address', () =>
        int.load(this.offsetOf(4), kernel.get('inStart') + next),
      ),
    );
    const visit = (index: Code, once: Link['once']): void => {
      const source = (perLink: boolean): Code =>
        int.load(int.times(index, kernel.get('IN_LINK')), kernel.get(perLink ? 'replyRecords' : 'inLinkRecords'));
      build({ index, once, source });
    };
    if (mayUnroll && fewInLinks !== null) {
      for (let at = 0; at < fewInLinks; at++)
        visit(int.add(first, int.constant(at)), (key, ...rest) => this.once(this.top, `link ${at} ${key}`, ...rest));
      return;
    }
    this.loop(first, 1, end, (index) => {
      const [head, loop]: [Code[], number] = [[], this.loops++];
      this.emit(head);
      visit(index, (key, ...rest) => this.once(head, `loop ${loop} ${key}`, ...rest));
    });
  }

  override finish(): Code {
    const agents = int.constant(this.module.kernel.get('agents'));
    this.code = [loopUntil(this.agent, 1, agents, [this.top, this.code])];
    return super.finish();
  }

  private storedAddress(at: number): Code {
    return this.once(this.prologue, `at ${at}`, 'address', () => int.load(int.constant(0), at));
  }
}
