import { type Pass, sendsOf } from '../../../rules/passes.js';
import {
  ALWAYS,
  type Channel,
  everyAction,
  type Guard,
  type Program,
  type Send,
  type Variable,
} from '../../../rules/program.js';
import type { Kernel } from '../kernel.js';
import type { Lanes } from '../lanes.js';

/** Agent i's value lies at base + i · agentBytes. */
export interface Home {
  base: number;
  agentBytes: number;
}

/** Channels of one kind that are sent together travel as one of the kernel's, which works out their fates once. */
export interface Bundle {
  /** Of the kernel's `Channel`. */
  address: number;
  bytes: number;
  direct: boolean;
  sends: Send[];
  /** Of the agents that send. Null for all who wake, whose masks move from round to round. */
  masks: number | null;
}

/** A channel's place in its bundle. One that keeps the newest starts with the mask of having been heard. */
export interface Slot {
  bundle: Bundle;
  offset: number;
}

const QUAD = 4;

/** Where a rule's values lie in the kernel's memory. */
export class RuleLayout {
  readonly vectorBytes: number;
  readonly realBytes: number;
  readonly homes = new Map<Variable, Home>();
  readonly slots = new Map<Channel, Slot>();
  readonly bundles = new Map<Pass, Bundle[]>();
  /** The kernel's `estimates`, which it takes gradients at and measures, and its `gradients`. */
  readonly point: Variable;
  readonly gradient: Variable;
  readonly start: Variable;
  /** z* as seen from the rule's origin, which the host fills in. */
  readonly optimum: Variable;
  /** Where generated code is to start each gradient with the regularizer's, which is pull + factor · point. */
  readonly ridge?: { pull: Variable; factor: number };
  /** With their addresses, which the host fills in too. */
  readonly constants: { value: number; address: number }[] = [];
  private readonly masks = new Map<Guard, number>();

  constructor(
    readonly kernel: Kernel,
    readonly program: Program,
    readonly lanes: Pick<Lanes, 'wide' | 'width'>,
    /** Whether the rule's origin is z*. */
    readonly centred: boolean,
    /** Every agent's number of in-links, if that is the same and small, so that a sum needs no loop over them. */
    readonly fewInLinks: number | null,
  ) {
    this.vectorBytes = kernel.get('VECTOR');
    this.realBytes = kernel.Reals.BYTES_PER_ELEMENT;
    const kernels = (name: string): Variable =>
      this.outside({ base: kernel.get(name) + kernel.get('FIRST'), agentBytes: kernel.get('stride') });
    [this.point, this.gradient, this.start] = ['estimates', 'gradients', 'startPoints'].map(kernels);
    this.optimum = this.outside({ base: kernel.call.reserve(lanes.width, this.vectorBytes), agentBytes: 0 });
    if (kernel.get('ruleAddsRidge'))
      this.ridge = {
        pull: this.outside({ base: kernel.get('ridgePull'), agentBytes: 0 }),
        factor: kernel.get('ridge'),
      };
    const takesGradientsAtZ = everyAction(program).every(
      (action) => action.op !== 'gradient' || (action.at.op === 'variable' && action.at.variable === program.z),
    );
    if (centred && takesGradientsAtZ) this.homes.set(program.z, this.homes.get(this.point)!);
  }

  /** A variable gets its memory when it first needs any, which most temporary ones never do. */
  homeOf(variable: Variable): Home {
    const agentBytes = this.bytesOf(variable);
    if (!this.homes.has(variable)) this.homes.set(variable, { base: this.forEachAgent(agentBytes), agentBytes });
    return this.homes.get(variable)!;
  }

  addressOf(value: number): number {
    const known = this.constants.find((constant) => Object.is(constant.value, value));
    if (!known) this.constants.push({ value, address: this.kernel.call.reserve(1, this.realBytes) });
    return (known ?? this.constants.at(-1)!).address;
  }

  agentBytesOf(variable: Variable): number {
    return this.homes.get(variable)?.agentBytes ?? this.bytesOf(variable);
  }

  get zIsPoint(): boolean {
    return this.homes.get(this.program.z) === this.homes.get(this.point);
  }

  bytesOf({ vector }: { vector: boolean }): number {
    return (vector ? this.lanes.width : 1) * this.vectorBytes;
  }

  /** Where the kernel is to find the agents' masks for a guard. Null for all who wake. */
  masksOf(guard: Guard): number | null {
    if (guard === ALWAYS) return this.kernel.get('everyone');
    if (guard === this.program.awake) return null;
    if (!this.masks.has(guard)) this.masks.set(guard, this.forEachAgent(this.vectorBytes));
    return this.masks.get(guard)!;
  }

  addBundles(pass: Pass, hasLinkFaults: boolean): void {
    const groups: Send[][] = [];
    for (const send of sendsOf(pass)) {
      const group = groups.find(([{ channel, when }]) => channel.keeps === send.channel.keeps && when === send.when);
      if (group) group.push(send);
      else groups.push([send]);
    }
    this.bundles.set(
      pass,
      groups.map((sends) => this.bundle(sends, hasLinkFaults)),
    );
  }

  private bundle(sends: Send[], hasLinkFaults: boolean): Bundle {
    const [
      {
        channel: { keeps, perRound, faultless },
        when,
      },
    ] = sends;
    const bundle = {
      address: 0,
      bytes: keeps === 'newest' ? this.vectorBytes : 0,
      direct: faultless || !hasLinkFaults,
      sends,
      masks: this.masksOf(when),
    };
    for (const { channel } of sends) {
      this.slots.set(channel, { bundle, offset: bundle.bytes });
      bundle.bytes += this.bytesOf(channel);
    }
    const quadBytes = QUAD * this.vectorBytes;
    if (keeps !== 'newest') bundle.bytes = Math.ceil(bundle.bytes / quadBytes) * quadBytes;
    const isConditional = when !== this.program.awake;
    bundle.address = this.kernel.call.addChannel(
      this.kernel.codeOf(keeps),
      bundle.bytes,
      perRound,
      bundle.direct,
      isConditional,
    );
    return bundle;
  }

  private forEachAgent(bytes: number): number {
    return this.kernel.call.reserve(this.kernel.get('agents'), bytes);
  }

  private outside(home: Home): Variable {
    const variable = { index: -1, name: null, vector: true, state: true };
    this.homes.set(variable, home);
    return variable;
  }
}
