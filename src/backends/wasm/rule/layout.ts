import { type Pass, sendsOf, travelTogether } from '../../../rules/passes.js';
import {
  ALWAYS,
  type Channel,
  everyAction,
  type Guard,
  type Program,
  type Send,
  usesGiven,
  type Variable,
} from '../../../rules/program.js';
import type { GeneratedModule } from '../generated/module.js';
import type { Kernel } from '../kernel.js';
import type { Lanes } from '../lanes.js';

/** The value of the i-th agent, or in-link, lies at base + i · bytes. */
export interface Home {
  base: number;
  bytes: number;
}

/** Channels of one kind that are sent together travel as one of the kernel's, which works out their fates once. */
export interface Bundle {
  /** Of the kernel's `Channel`. */
  address: number;
  bytes: number;
  direct: boolean;
  sends: Send[];
}

/** A channel's place in its bundle. One that keeps the newest starts with the mask of having been heard. */
export interface Slot {
  bundle: Bundle;
  offset: number;
}

const QUAD = 4;

/** Where a rule's values lie in the kernel's memory. */
export class RuleLayout {
  readonly kernel: Kernel;
  readonly homes = new Map<Variable, Home>();
  readonly slots = new Map<Channel, Slot>();
  readonly bundles = new Map<Pass, Bundle[]>();
  /** The kernel's `estimates`, which it takes gradients at and measures, its `gradients`, and its sums of losses. */
  readonly point: Variable;
  readonly gradient: Variable;
  readonly losses: Variable;
  readonly z0: Variable;
  /** The host fills it in. */
  readonly penalized: Variable;
  /** Where generated code is to start each gradient with the ridge's, which is pull + factor · point. */
  readonly ridge?: { pull: Variable; factor: number };
  /** For each agent, and for each in-link. */
  private readonly masks = [new Map<Guard, number>(), new Map<Guard, number>()];

  constructor(
    readonly module: GeneratedModule,
    readonly program: Program,
    readonly lanes: Pick<Lanes, 'wide' | 'width'>,
    /** Every agent's number of in-links, if that is the same and small, so that a sum needs no loop over them. */
    readonly fewInLinks: number | null,
  ) {
    const kernel = (this.kernel = module.kernel);
    const bytes = kernel.get('stride');
    const kernels = (name: string): Variable => this.outside({ base: kernel.get(name) + kernel.get('FIRST'), bytes });
    [this.point, this.gradient, this.z0] = ['estimates', 'gradients', 'starts'].map(kernels);
    this.losses = this.outside({ base: kernel.get('gradients'), bytes }, false);
    const width = usesGiven(program, 'penalized') ? lanes.width : 0;
    this.penalized = this.outside({ base: kernel.call.reserve(width, module.vectorBytes), bytes: 0 });
    if (kernel.get('ruleAddsRidge'))
      this.ridge = { pull: this.outside({ base: kernel.get('ridgePull'), bytes: 0 }), factor: kernel.get('ridge') };
    const asksOnlyAtZ = everyAction(program).every(
      (action) => !('at' in action) || (action.at.op === 'variable' && action.at.variable === program.z),
    );
    if (asksOnlyAtZ) this.homes.set(program.z, this.homes.get(this.point)!);
  }

  /** A variable gets its memory when it first needs any, which most temporary ones never do. */
  homeOf(variable: Variable): Home {
    const bytes = this.bytesOf(variable);
    if (!this.homes.has(variable)) this.homes.set(variable, { base: this.reserve(variable.perLink, bytes), bytes });
    return this.homes.get(variable)!;
  }

  strideOf(variable: Variable): number {
    return this.homes.get(variable)?.bytes ?? this.bytesOf(variable);
  }

  get zIsPoint(): boolean {
    return this.homes.get(this.program.z) === this.homes.get(this.point);
  }

  /** How many hold such a value. */
  ownersOf(perLink: boolean): number {
    return this.kernel.get(perLink ? 'links' : 'agents');
  }

  /** Where generated code is to leave a guard's masks for the kernel. Null if the kernel has them: all, or all who wake. */
  masksOf(guard: Guard, perLink: boolean): number | null {
    if (!perLink && (guard === ALWAYS || guard === this.program.awake)) return null;
    const masks = this.masks[Number(perLink)];
    if (!masks.has(guard)) masks.set(guard, this.reserve(perLink, this.module.vectorBytes));
    return masks.get(guard)!;
  }

  addBundles(pass: Pass, hasLinkFaults: boolean): void {
    const groups: Send[][] = [];
    for (const send of sendsOf(pass)) {
      const group = groups.find(([first]) => travelTogether(first, send));
      if (group) group.push(send);
      else groups.push([send]);
    }
    this.bundles.set(
      pass,
      groups.map((sends) => this.bundle(sends, hasLinkFaults)),
    );
  }

  private bundle(sends: Send[], hasLinkFaults: boolean): Bundle {
    const { vectorBytes } = this.module;
    const [{ channel, when }] = sends;
    const { keeps, perRound, faultless, perLink } = channel;
    const bundle = {
      address: 0,
      bytes: keeps === 'newest' ? vectorBytes : 0,
      direct: faultless || !hasLinkFaults,
      sends,
    };
    for (const send of sends) {
      this.slots.set(send.channel, { bundle, offset: bundle.bytes });
      bundle.bytes += this.bytesOf(send.channel);
    }
    const quadBytes = QUAD * vectorBytes;
    if (keeps !== 'newest') bundle.bytes = Math.ceil(bundle.bytes / quadBytes) * quadBytes;
    const isConditional = when !== this.program.awake;
    const code = this.kernel.codeOf(keeps);
    bundle.address = this.kernel.call.addChannel(code, bundle.bytes, perRound, bundle.direct, isConditional, perLink);
    return bundle;
  }

  private bytesOf({ vector }: { vector: boolean }): number {
    return (vector ? this.lanes.width : 1) * this.module.vectorBytes;
  }

  private reserve(perLink: boolean, bytes: number): number {
    return this.kernel.call.reserve(this.ownersOf(perLink), bytes);
  }

  private outside(home: Home, vector = true): Variable {
    const variable = { index: -1, name: null, vector, state: true, perLink: false };
    this.homes.set(variable, home);
    return variable;
  }
}
