// One pass as one function. Numbers are worked out as they come. Vector actions gather until something needs a sum over
// their components, and then share one loop over the components, with their values in registers.
import {
  type Action,
  ALWAYS,
  type Expression,
  expressionsOf,
  type Guard,
  needsLink,
  runsPerLink,
  type Send,
  type Variable,
} from '../../../rules/program.js';
import type { Code, Local } from '../binary.js';
import { bits, int } from '../generated/encoding.js';
import { across, Formulas, type Scope } from './formulas.js';
import { Frame, type Link, type Place, type Value } from './frame.js';
import type { RuleLayout } from './layout.js';

/** How many components are worked on together. More would not fit the registers. */
const WIDTH = 4;
/** A sum that is written out loads every neighbour's components at once. A `dot` keeps WIDTH, which shows in its rounding. */
const UNROLLED_WIDTH = 2;
/** A loop over a few in-links is written out if it has no more actions than this. */
const MOST_UNROLLED_ACTIONS = 12;

/** The actions that are arithmetic, and not calls of the kernel. */
export type Arithmetic = Extract<Action, { op: 'set' | 'dot' | 'send' | 'take' | 'charge' }>;
type Plain = Exclude<Arithmetic, { op: 'charge' }>;

/** An action, with its guard and its numbers as they were when its turn came. */
interface Bound {
  action: Plain;
  mask: Value | null;
  known: Scope['known'];
  /** For `dot`. */
  total?: Local;
}

/** Stores that are kept only if some pass turns out to load their variable. */
export type Stores = { variable: Variable; code: Code[]; fill(): Code }[];

/** The variables that are in registers. The choice between a guarded value and the one before is put off until needed. */
class Registers {
  private readonly held = new Map<
    Variable,
    { value: Value; changed: boolean; guarded?: { when: Guard; mask: Value; before: Value } }
  >();

  constructor(
    private readonly frame: Frame,
    private readonly stores: Stores,
    readonly place: Place,
    private readonly linkOf: (variable: Variable) => Link | undefined,
  ) {}

  read(variable: Variable, when: Guard): Value {
    const { frame, held } = this;
    if (!held.has(variable)) {
      const value = frame.loadFrom(frame.layout.homeOf(variable), variable, this.place, this.linkOf(variable));
      held.set(variable, { value: frame.keepAll(value), changed: false });
    }
    const entry = held.get(variable)!;
    if (entry.guarded && entry.guarded.when !== when) {
      entry.value = frame.keepAll(across([entry.guarded.mask, entry.value, entry.guarded.before], bits.select));
      entry.guarded = undefined;
    }
    return entry.value;
  }

  write(variable: Variable, value: Value, when: Guard, mask: Value | null): void {
    const earlier = this.held.get(variable)?.guarded;
    const guarded = mask && (earlier?.when === when ? earlier : { when, mask, before: this.read(variable, ALWAYS) });
    this.held.set(variable, { value: this.frame.keepAll(value), changed: true, guarded: guarded ?? undefined });
  }

  flush(): void {
    const { frame, place } = this;
    for (const [variable, { changed }] of this.held) {
      if (!changed) continue;
      const [value, code] = [this.read(variable, ALWAYS), []];
      const address = frame.offsetOf(frame.layout.strideOf(variable), this.linkOf(variable));
      frame.emit(code);
      this.stores.push({
        variable,
        code,
        fill: () => frame.store(address, frame.layout.homeOf(variable).base, value, place),
      });
    }
    this.held.clear();
  }
}

export class PassWriter {
  private readonly frame: Frame;
  private readonly formulas: Formulas;
  private readonly numbers: Registers;
  private waiting: Bound[] = [];
  /** Actions that run for each in-link gather too, and share one loop. */
  private perLink: Arithmetic[] = [];
  private link?: Link;

  constructor(
    private readonly layout: RuleLayout,
    private readonly stores: Stores,
    allAreHeard: boolean,
  ) {
    this.frame = new Frame(layout, allAreHeard);
    this.formulas = new Formulas(this.frame);
    this.numbers = this.registersAt({ width: 1, offset: 0, componentAt: (address) => address });
  }

  add(action: Arithmetic): void {
    if (runsPerLink(action)) return void this.perLink.push(action);
    this.runLinkLoop();
    this.take(action);
  }

  /** Leaves a guard's masks where the kernel can read them. */
  publish(guard: Guard): void {
    const { frame, layout, link } = this;
    const address = layout.masksOf(guard, link !== undefined);
    if (address === null) return;
    frame.emit(bits.store(frame.offsetOf(frame.module.vectorBytes, link), address, this.maskOf(guard)[0]));
  }

  finish(): Code {
    this.runLinkLoop();
    this.flush();
    return this.frame.finish();
  }

  private take(action: Arithmetic): void {
    if (action.op === 'charge') return this.publish(action.when);
    const needed = expressionsOf(action);
    const isNeeded = ({ action: earlier }: Bound): boolean =>
      earlier.op === 'dot' && needed.some((part) => part.op === 'variable' && part.variable === earlier.to);
    if (this.waiting.some(isNeeded)) this.runWaiting();
    const scope = this.numberScope(action.when);
    const isMasked = action.when !== ALWAYS && (action.op === 'set' ? action.keepsOthers : action.op !== 'dot');
    const bound = { action, mask: isMasked ? this.maskOf(action.when) : null, known: new Map() };
    if (action.op === 'send') this.markSenders(action, bound.mask);
    const isVector = action.op === 'dot' || (action.op === 'send' ? action.channel : action.to).vector;
    if (!isVector) return this.perform(bound, this.numbers);
    const isNumber = (part: Expression): boolean => !part.vector && (this.link !== undefined || !needsLink(part));
    for (const operand of 'value' in action ? [action.value] : 'args' in action ? action.args : []) {
      this.formulas.workOutEarly(operand, scope, bound.known, isNumber);
    }
    this.waiting.push(bound);
  }

  private registersAt(place: Place): Registers {
    return new Registers(this.frame, this.stores, place, ({ perLink }) => (perLink ? this.link : undefined));
  }

  private maskOf(guard: Guard): Value {
    return this.frame.keepAll(this.formulas.truth(guard, this.numberScope(ALWAYS)));
  }

  private numberScope(when: Guard): Scope {
    return this.scopeOf(this.numbers, when, new Map());
  }

  private scopeOf(registers: Registers, when: Guard, known: Scope['known']): Scope {
    return { ...registers.place, known, link: this.link, read: (variable) => registers.read(variable, when) };
  }

  private flush(): void {
    this.runWaiting();
    this.numbers.flush();
  }

  /** Values pass into the loop and out of it through memory. */
  private runLinkLoop(): void {
    const body = this.perLink.splice(0);
    if (body.length === 0) return;
    this.flush();
    this.frame.forEachInLink((link) => {
      this.link = link;
      for (const action of body) this.take(action);
      this.flush();
      this.link = undefined;
    }, body.length <= MOST_UNROLLED_ACTIONS);
  }

  private runWaiting(): void {
    const { frame, waiting } = this;
    const { vectorBytes } = frame.module;
    const { wide, width } = this.layout.lanes;
    if (waiting.length === 0) return;
    this.waiting = [];
    const dots = waiting.filter(({ action }) => action.op === 'dot');
    for (const bound of dots) frame.emit((bound.total = frame.vectorLocal()).set(frame.constant(0)));
    const run = (place: Place): void => {
      const registers = this.registersAt(place);
      for (const bound of waiting) this.perform(bound, registers);
      registers.flush();
    };
    const together = wide && this.layout.fewInLinks !== null && dots.length === 0 ? UNROLLED_WIDTH : WIDTH;
    const looped = width - 1 - ((width - 1) % together);
    if (looped > 0) {
      frame.loop(int.constant(0), together * vectorBytes, int.constant(looped * vectorBytes), (first) =>
        run({ width: together, offset: 0, componentAt: (address) => int.add(address, first) }),
      );
    }
    run({
      width: width - looped,
      offset: looped * vectorBytes,
      componentAt: (address) => address,
      hasSpareLanes: wide,
    });
    for (const { action, total } of dots) {
      if (action.op === 'dot')
        this.numbers.write(action.to, [wide ? frame.call('sumLanes', total!.get) : total!.get], action.when, null);
    }
  }

  private perform({ action, mask, known, total }: Bound, registers: Registers): void {
    const { frame, formulas } = this;
    const { place } = registers;
    const scope = this.scopeOf(registers, action.when, known);
    if (action.op === 'set') return registers.write(action.to, formulas.value(action.value, scope), action.when, mask);
    if (action.op === 'dot') {
      const products = formulas.real('multiply', ...action.args.map((arg) => formulas.value(arg, scope)));
      const terms = Array.from({ length: place.width }, (_, at) => [products[at] ?? products[0]]);
      if (place.hasSpareLanes)
        terms.push([bits.and(terms.pop()![0], bits.load(int.constant(0), this.layout.kernel.get('lastLanes')))]);
      const [sum] = formulas.real(
        'add',
        [total!.get],
        terms.reduce((a, b) => formulas.real('add', a, b)),
      );
      return frame.emit(total!.set(sum));
    }
    const { bundle, offset } = this.layout.slots.get(action.channel)!;
    const kept = (): Value => frame.load(frame.ownPart(bundle, 'KEPT_FIELD', this.link), offset, action.channel, place);
    if (action.op === 'take') {
      const mail = frame.keepAll(kept());
      const left = mask ? across([mail, mask], bits.andNot) : [frame.constant(0)];
      frame.emit(frame.store(frame.ownPart(bundle, 'KEPT_FIELD'), offset, left, place));
      return registers.write(action.to, mail, action.when, null);
    }
    let value = formulas.value(action.value, scope);
    if (mask && action.channel.keeps !== 'newest') value = across([value, mask], bits.and);
    // On direct links receivers read the sender's own copy, so a silent agent must carry its last one over.
    else if (mask && bundle.direct) value = across([mask, value, kept()], bits.select);
    frame.emit(frame.store(frame.ownPart(bundle, 'OUTBOX_FIELD', this.link), offset, value, place));
  }

  /** What a bundle needs once, besides its values. */
  private markSenders(send: Send, mask: Value | null): void {
    const { frame, layout } = this;
    const { bundle } = layout.slots.get(send.channel)!;
    if (send !== bundle.sends[0]) return;
    this.publish(send.when);
    if (send.channel.keeps !== 'newest') return;
    const heard =
      mask && bundle.direct
        ? bits.or(mask[0], bits.load(frame.ownPart(bundle, 'KEPT_FIELD', this.link), 0))
        : bits.not(frame.constant(0));
    frame.emit(bits.store(frame.ownPart(bundle, 'OUTBOX_FIELD', this.link), 0, heard));
  }
}
