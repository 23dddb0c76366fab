// A rule's program to a WASM module that shares the kernel's memory and calls its links, gradients and metrics.
import { type Pass, passesOf, type Stage, stagesOf } from '../../../rules/passes.js';
import {
  type Action,
  actionsOf,
  ALWAYS,
  apply,
  constant,
  type Expression,
  expressionsOf,
  read,
  samplingOf,
  type Step,
  type Variable,
} from '../../../rules/program.js';
import { type Code, I32, local } from '../binary.js';
import { doubled } from '../doubling/module.js';
import { either, FunctionBuilder, int, loopUntil, ModuleBuilder } from './encoding.js';
import { IMPORTS, type RuleModule } from './frame.js';
import type { RuleLayout } from './layout.js';
import { type Arithmetic, PassWriter, type Stores } from './pass.js';

function copy(to: Variable, value: Expression): Action {
  return { op: 'set', when: ALWAYS, to, value, spares: false };
}

/**
 * The kernel takes gradients at, and measures, the offset from z* in its `estimates`. This adds the steps that put each
 * point there, and z at the end, unless it is there already, and the steps that fetch each gradient.
 */
function withPoints(steps: Step[], layout: RuleLayout, holdsZ: boolean, endsRound = true): Step[] {
  const { z } = layout.program;
  const pointAt = (at: Expression): Action[] => {
    const wasZ = holdsZ;
    holdsZ = at.op === 'variable' && at.variable === z;
    if (layout.zIsPoint || (wasZ && holdsZ)) return [];
    return [copy(layout.point, layout.centred ? at : apply('subtract', at, read(layout.optimum)))];
  };
  const { ridge } = layout;
  const point = read(layout.zIsPoint ? z : layout.point);
  const regularizer = ridge
    ? [copy(layout.gradient, apply('add', read(ridge.pull), apply('multiply', constant(ridge.factor), point)))]
    : [];
  const expanded = steps.flatMap((step): Step[] => {
    if (step.op === 'gradient')
      return [...pointAt(step.at), ...regularizer, step, copy(step.to, read(layout.gradient))];
    holdsZ &&= !actionsOf([step]).some((action) => action.op === 'gradient' || ('to' in action && action.to === z));
    return [step.op === 'repeat' ? { ...step, body: withPoints(step.body, layout, false, false) } : step];
  });
  return endsRound ? [...expanded, ...pointAt(read(z))] : expanded;
}

class Generator {
  readonly module: RuleModule = new ModuleBuilder(IMPORTS);
  private readonly stores: Stores = [];

  constructor(private readonly layout: RuleLayout) {}

  generate(hasLinkFaults: boolean): Uint8Array<ArrayBuffer> {
    const { layout, module } = this;
    const { program } = layout;
    const [start, round] = [withPoints(program.start, layout, false), withPoints(program.round, layout, true)].map(
      (steps) => stagesOf(steps, ({ op }) => op === 'gradient' || op === 'largest'),
    );
    for (const pass of passesOf([...start, ...round])) layout.addBundles(pass, hasLinkFaults);

    const starting = new FunctionBuilder([]);
    const skipsSample = samplingOf(program) === 'once' && samplingOf({ ...program, round: [] }) === 'never';
    starting.code = [module.call('start'), skipsSample ? module.call('skipSample') : [], this.stages(start, starting)];
    const running = new FunctionBuilder([I32]);
    const oneRound = [module.call('beginRound'), this.stages(round, running), module.call('endRound')];
    running.code = [module.call('clearMetricSums'), loopUntil(running.local(I32), 1, local(0).get, oneRound)];
    module.add(starting, 'start');
    module.add(running, 'run');
    for (const { variable, code, fill } of this.stores) if (layout.homes.has(variable)) code.push(fill());
    return layout.vectorBytes > 16 ? doubled(module.bytes()) : module.bytes();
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
    const { layout, module } = this;
    const draws = pass.actions.filter((action) => action.op === 'draw');
    const gradient = pass.actions.find((action) => action.op === 'gradient');
    const largest = pass.actions.find((action) => action.op === 'largest');
    const arithmetic = pass.actions.filter(
      (action): action is Arithmetic => action.op !== 'draw' && action !== gradient && action !== largest,
    );
    const takers = gradient ? layout.masksOf(gradient.when) : null;
    const hasOwnMasks = takers !== null && gradient?.when !== ALWAYS;
    const write = (allAreHeard: boolean): Code => {
      const writer = new PassWriter(layout, module, this.stores, allAreHeard);
      for (const action of arithmetic) writer.add(action);
      if (hasOwnMasks) writer.publish(gradient!.when, takers);
      return writer.finish();
    };
    // Once every link has been heard, no stand-in is needed again.
    const hasStandIns = actionsOf(arithmetic)
      .flatMap(expressionsOf)
      .some(({ op }) => op === 'newest');
    return [
      draws.map(({ law, to }) => {
        const { base, agentBytes } = layout.homeOf(to);
        return module.call(
          `${law}Draw`,
          ...[base, agentBytes, to.vector ? layout.kernel.get('dimension') : 1].map(int.constant),
        );
      }),
      hasStandIns
        ? either(module.call('allAreHeard'), write(true), write(false))
        : arithmetic.length > 0 || hasOwnMasks
          ? write(false)
          : [],
      layout.bundles.get(pass)!.map(({ address, masks, sends }) => {
        const bits = sends.reduce((sum, { channel }) => sum + channel.bits, 0);
        return module.call('deliver', int.constant(address), this.masksAt(masks), int.constant(bits));
      }),
      largest
        ? module.call(
            'markLargest',
            ...[layout.homeOf(largest.keys).base, layout.homeOf(largest.to).base, largest.count].map(int.constant),
          )
        : [],
      gradient ? module.call(`${gradient.sample}Gradient`, this.masksAt(takers)) : [],
    ];
  }

  private masksAt(address: number | null): Code {
    return address === null ? int.load(int.constant(0), this.layout.kernel.get('nowAwake')) : int.constant(address);
  }
}

/** It reserves the rule's memory as it goes, and touches none of it. */
export function generateModule(layout: RuleLayout, hasLinkFaults: boolean): Uint8Array<ArrayBuffer> {
  return new Generator(layout).generate(hasLinkFaults);
}
