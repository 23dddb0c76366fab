// The functions of rules, each as the steps and the expression that it stands for.
import type { Builder } from './builder.js';
import { type Builtin, COMPONENT_FUNCTIONS, type FormulaChecker, VECTOR_FUNCTIONS } from './checker.js';
import { compressed } from './compression.js';
import { apply, type Channel, constant, type Expression, given, type Setting, sumOf } from './program.js';
import type { Formula } from './syntax.js';

/** What a function may ask of the checker. */
export interface Caller extends FormulaChecker {
  setting: Setting;
  number(formula: Formula, role: string): Expression;
  /** The channel of `send(name)`, which this call reads. */
  channel(name: Formula, keeps: Channel['keeps']): Channel;
  /** Whether a newer message of `send(name)` has come on the link at hand since the last time of asking. */
  arrived(name: Formula): Expression;
  /** Whether any part of it has a value for each neighbour. */
  speaksOfLink(formula: Formula): boolean;
}

interface RuleFunction extends Builtin<Caller> {
  /** Whether it speaks of one `link`, or of the whole `agent`, or cannot stand inside `sum`. Left out, it stands anywhere. */
  scope?: 'link' | 'agent' | 'not-in-sum';
}

function gradient(sample: 'fresh' | 'latest' | 'exact'): RuleFunction {
  return {
    parameters: ['v'],
    scope: 'agent',
    lower([point], { builder, value, setting }) {
      const at = value(point);
      // The mean minimizes Σ ‖z − z0_i‖²/(2n).
      if (setting.averages) return apply('divide', apply('subtract', at, given('z0')), constant(setting.agents));
      return builder.result(true, (to) => ({ op: 'gradient', to, at, sample }));
    },
  };
}

function wherePenalized(value: Expression, { hasFreeIntercept }: Setting): Expression {
  return hasFreeIntercept ? apply('where', given('penalized'), value, constant(0)) : value;
}

function draw(law: 'uniform' | 'normal'): RuleFunction {
  return {
    parameters: ['d'],
    last: 'optional',
    scope: 'not-in-sum',
    lower([size], { builder }) {
      if (size && (size.kind !== 'name' || size.name !== 'd')) {
        builder.fail(
          size,
          'a draw takes no parameters',
          `Write \`${law}()\` for a number or \`${law}(d)\` for a vector, and scale that.`,
        );
      }
      return builder.result(size !== undefined, (to) => ({ op: 'draw', to, law }));
    },
  };
}

function take(builder: Builder, channel: Channel): Expression {
  return builder.result(channel.vector, (to) => ({ op: 'take', to, channel }));
}

function mailbox(keeps: 'recovered' | 'received'): RuleFunction {
  return {
    parameters: ['name'],
    scope: 'agent',
    lower: ([name], caller) => take(caller.builder, caller.channel(name, keeps)),
  };
}

/** `start` has the whole graph. */
function followsRounds({ builder, setting }: Caller): boolean {
  return setting.graphChanges === true && builder.section !== 'start';
}

const roundWeight = (caller: Caller): Expression => given(followsRounds(caller) ? 'roundWeight' : 'weight');

/** `combine` gets the agent's own value, and a function that sends a value and gives its channel. */
function exchange(
  combine: (
    own: Expression,
    send: (keeps: Channel['keeps'], value: Expression) => Channel,
    caller: Caller,
  ) => Expression,
): RuleFunction {
  return {
    parameters: ['v'],
    scope: 'agent',
    lower([sent], caller, call) {
      const { builder } = caller;
      const own = builder.named(caller.value(sent));
      const send = (keeps: Channel['keeps'], value: Expression): Channel => {
        const channel = builder.channel(call, keeps, value.vector);
        builder.add({ op: 'send', channel, value });
        return channel;
      };
      return combine(own, send, caller);
    },
  };
}

export const FUNCTIONS = new Map<string, RuleFunction>(
  Object.entries({
    ...COMPONENT_FUNCTIONS,
    ...VECTOR_FUNCTIONS,

    grad: gradient('fresh'),
    regrad: gradient('latest'),
    exactGrad: gradient('exact'),
    f: {
      parameters: ['v'],
      scope: 'agent',
      lower([point], { builder, value, setting }, call) {
        const at = builder.named(value(point));
        if (setting.averages) {
          const offset = apply('subtract', at, given('z0'));
          return apply('divide', builder.dot(offset, offset), constant(2 * setting.agents));
        }
        if (!setting.penaltyOf) {
          const remedy = 'Write the objective as `problem.loss`, or do without `f`.';
          return builder.fail(call, "a module's objective gives its gradients, and not its value", remedy);
        }
        const losses = builder.result(false, (to) => ({ op: 'losses', to, at }));
        return apply('add', losses, builder.dot(wherePenalized(setting.penaltyOf(at), setting), constant(1)));
      },
    },
    // As v less its part within ±t·l1, what is small becomes exactly 0.
    prox: {
      parameters: ['v', 't'],
      lower(args, { builder, value, setting }) {
        const [point, length] = args.map(value);
        if (!setting.l1) return point;
        const v = builder.named(point);
        const most = wherePenalized(builder.named(apply('multiply', length, constant(setting.l1))), setting);
        return apply('subtract', v, apply('min', apply('max', v, apply('negate', most)), most));
      },
    },
    uniform: draw('uniform'),
    normal: draw('normal'),
    coin: {
      parameters: ['p'],
      scope: 'agent',
      lower([p], { builder, number }) {
        const chance = number(p, "a coin's chance");
        const drawn = builder.result(false, (to) => ({ op: 'draw', to, law: 'shared' }));
        return apply('less', drawn, chance);
      },
    },
    compress: {
      parameters: ['v'],
      scope: 'not-in-sum',
      lower([v], { builder, value, setting: { compression, dimension } }) {
        const whole = value(v);
        if (!compression) return whole;
        const vector = whole.vector && builder.named(whole);
        // A number is sent as it is.
        const output = vector ? compressed(compression, vector, dimension, builder) : whole;
        return builder.result(whole.vector, (to) => ({
          op: 'set',
          to,
          value: output,
          keepsOthers: false,
          compresses: true,
        }));
      },
    },

    // As v + Σ W_ij (v_j − v), agents that agree stay in agreement to the last bit.
    mix: exchange((own, send, caller) => {
      const theirs: Expression = { op: 'newest', channel: send('newest', own), unheard: own, vector: own.vector };
      return apply('add', own, sumOf(apply('multiply', roundWeight(caller), apply('subtract', theirs, own))));
    }),
    // Keeping the remainder, and not one more share, conserves mass although the share is rounded.
    push: exchange((own, send, { builder }) => {
      const degree = given('outDegree');
      const share = builder.named(
        apply('multiply', own, apply('divide', constant(1), apply('add', degree, constant(1)))),
      );
      const kept = builder.named(apply('subtract', own, apply('multiply', degree, share)));
      return apply('add', kept, take(builder, send('recovered', share)));
    }),
    spread: exchange((own, send, caller) => {
      const weight = given(followsRounds(caller) ? 'ownRoundWeight' : 'ownWeight');
      return apply('add', apply('multiply', weight, own), take(caller.builder, send('weighted', own)));
    }),

    recovered: mailbox('recovered'),
    received: mailbox('received'),
    newest: {
      parameters: ['name', 'unheard'],
      scope: 'link',
      lower([name, standIn], caller) {
        const [channel, unheard] = [caller.channel(name, 'newest'), caller.value(standIn)];
        return { op: 'newest', channel, unheard, vector: channel.vector || unheard.vector };
      },
    },
    arrived: { parameters: ['name'], scope: 'link', lower: ([name], caller) => caller.arrived(name) },
    weight: {
      parameters: ['k'],
      last: 'optional',
      scope: 'link',
      lower([round], caller) {
        if (!round) return given('weight');
        if (round.kind === 'name' && round.name === 'k') return roundWeight(caller);
        const remedy = "Write `weight(k)` for this round's weight, or `weight()` for that in the whole graph.";
        return caller.builder.fail(round, '`weight` knows no other round than this one', remedy);
      },
    },
    sum: {
      parameters: ['term'],
      scope: 'agent',
      lower([formula], { builder, value, speaksOfLink }, call) {
        let term = constant(0);
        builder.steps.push(...builder.within({ scope: 'sum' }, () => (term = value(formula))));
        if (!speaksOfLink(formula)) {
          const reason = '`sum` adds over in-neighbours, and this term is the same for them all';
          builder.fail(call, reason, 'To add up the components of a vector v, write `dot(v, 1)`, or use `norm`.');
        }
        return sumOf(term);
      },
    },
  } satisfies Record<string, RuleFunction>),
);
