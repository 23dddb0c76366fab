// A rule's program to WASM functions that call the kernel's links, gradients and metrics.
import { type Pass, passesOf, type Stage, stagesOf, withSendsTogether } from '../../../rules/passes.js';
import {
  type Action,
  actionsOf,
  ALWAYS,
  apply,
  assign,
  constant,
  type Expression,
  expressionsOf,
  read,
  runsPerLink,
  samplingOf,
  type Step,
} from '../../../rules/program.js';
import { type Code, I32, local } from '../binary.js';
import { either, FunctionBuilder, int, loopUntil } from '../generated/encoding.js';
import type { RuleLayout } from './layout.js';
import { type Arithmetic, PassWriter, type Stores } from './pass.js';

/**
 * The kernel takes gradients and losses at its `estimates`, and measures those. This adds the steps that put each point
 * there, and z at the end, unless it is there already, and the steps that fetch each answer.
 */
function withPoints(steps: Step[], layout: RuleLayout, holdsZ: boolean, endsRound = true): Step[] {
  const { z } = layout.program;
  const pointAt = (at: Expression): Action[] => {
    const wasZ = holdsZ;
    holdsZ = at.op === 'variable' && at.variable === z;
    return layout.zIsPoint || (wasZ && holdsZ) ? [] : [assign(layout.point, at)];
  };
  const { ridge } = layout;
  const point = read(layout.zIsPoint ? z : layout.point);
  const regularizer = ridge
    ? [assign(layout.gradient, apply('add', read(ridge.pull), apply('multiply', constant(ridge.factor), point)))]
    : [];
  const expanded = steps.flatMap((step): Step[] => {
    if (step.op === 'gradient')
      return [...pointAt(step.at), ...regularizer, step, assign(step.to, read(layout.gradient))];
    if (step.op === 'losses') return [...pointAt(step.at), step, assign(step.to, read(layout.losses))];
    holdsZ &&= !actionsOf([step]).some((action) => 'at' in action || ('to' in action && action.to === z));
    return [step.op === 'repeat' ? { ...step, body: withPoints(step.body, layout, false, false) } : step];
  });
  return endsRound ? [...expanded, ...pointAt(read(z))] : expanded;
}

/** The kernel does these for all the agents at once, so each ends its pass. */
export function isKernelWork(action: Action): action is Extract<Action, { op: 'gradient' | 'losses' | 'largest' }> {
  return 'at' in action || action.op === 'largest';
}

class Generator {
  private readonly stores: Stores = [];

  constructor(private readonly layout: RuleLayout) {}

  generate(hasLinkFaults: boolean): void {
    const { layout } = this;
    const { program, module } = layout;
    const [start, round] = [program.start, withSendsTogether(program.round)].map((steps, isRound) =>
      stagesOf(withPoints(steps, layout, isRound === 1), isKernelWork),
    );
    for (const pass of passesOf([...start, ...round])) layout.addBundles(pass, hasLinkFaults);

    const starting = new FunctionBuilder([]);
    const skipsSample = samplingOf(program) === 'once' && samplingOf({ ...program, round: [] }) === 'never';
    starting.code = [module.call('start'), skipsSample ? module.call('skipSample') : [], this.stages(start, starting)];
    const running = new FunctionBuilder([I32]);
    const counting = program.exchanges
      ? module.callWith('countExchanges', layout.homeOf(program.exchanges).base, 0)
      : [];
    const oneRound = [module.call('beginRound'), this.stages(round, running), counting, module.call('endRound')];
    running.code = [module.call('clearMetricSums'), loopUntil(running.local(I32), 1, local(0).get, oneRound)];
    module.add(starting, 'start');
    module.add(running, 'run');
    for (const { variable, code, fill } of this.stores) if (layout.homes.has(variable)) code.push(fill());
  }

  private stages(stages: Stage[], caller: FunctionBuilder): Code {
    return stages.map((stage) => {
      if (!('stages' in stage)) return this.pass(stage);
      const turn = caller.local(I32);
      return [
        turn.set(int.constant(0)),
        loopUntil(turn, 1, int.constant(stage.times), this.stages(stage.stages, caller)),
      ];
    });
  }

  /** A pass's draws come before it, since they depend on nothing, and the kernel's other work after it. */
  private pass(pass: Pass): Code {
    const { layout } = this;
    const { module } = layout;
    const draws = pass.actions.filter((action) => action.op === 'draw');
    const last = pass.actions.find(isKernelWork);
    const arithmetic = pass.actions.filter((action): action is Arithmetic => action.op !== 'draw' && action !== last);
    const takers = last && 'at' in last && layout.masksOf(last.when, false) !== null ? last.when : null;
    const write = (allAreHeard: boolean): Code => {
      const writer = new PassWriter(layout, this.stores, allAreHeard);
      for (const action of arithmetic) writer.add(action);
      if (takers) writer.publish(takers);
      return writer.finish();
    };
    // Once every link has been heard, no stand-in is needed again.
    const hasStandIns = arithmetic.flatMap(expressionsOf).some(({ op }) => op === 'newest');
    return [
      draws.map(({ law, to }) => {
        const { base, bytes } = layout.homeOf(to);
        return module.callWith(`${law}Draw`, base, bytes, to.vector ? layout.kernel.get('dimension') : 1, to.perLink);
      }),
      hasStandIns
        ? either(module.call('allAreHeard'), write(true), write(false))
        : arithmetic.length > 0 || takers
          ? write(false)
          : [],
      layout.bundles
        .get(pass)!
        .map(({ address, sends: [send] }) => module.callWith('deliver', address, this.masksOf(send))),
      pass.actions.map((action) =>
        action.op === 'charge'
          ? module.callWith('charge', this.masksOf(action), action.bits, action.channel.perLink)
          : [],
      ),
      last ? this.kernelWork(last) : [],
    ];
  }

  private kernelWork(action: Extract<Action, { op: 'gradient' | 'losses' | 'largest' }>): Code {
    const { layout } = this;
    if (action.op !== 'largest')
      return layout.module.callWith(
        action.op === 'losses' ? 'sumLosses' : `${action.sample}Gradient`,
        this.masksOf(action),
      );
    const [keys, marks] = [action.keys, action.to].map((variable) => layout.homeOf(variable).base);
    return layout.module.callWith('markLargest', keys, marks, action.count, layout.ownersOf(action.to.perLink));
  }

  /** The address of the masks of those who take an action. Those of all who wake move from round to round. */
  private masksOf(action: Action): number | { code: Code } {
    const { kernel } = this.layout;
    const own = this.layout.masksOf(action.when, runsPerLink(action));
    if (own !== null || action.when === ALWAYS) return own ?? kernel.get('everyone');
    return { code: int.load(int.constant(0), kernel.get('nowAwake')) };
  }
}

/** Adds the functions `start` and `run` to the layout's module. */
export function generateRounds(layout: RuleLayout, hasLinkFaults: boolean): void {
  new Generator(layout).generate(hasLinkFaults);
}
