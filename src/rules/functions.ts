// The functions of the language, each as the steps and the expression that it stands for.
import type { Builder } from './builder.js';
import { compressed } from './compression.js';
import type { Operator } from './operators.js';
import { type Action, apply, type Channel, constant, type Expression, given, read, type Setting } from './program.js';
import { ruleError } from './source.js';
import type { Call, Formula } from './syntax.js';

/** What a function may ask of the checker. */
export interface Caller {
  builder: Builder;
  setting: Setting;
  value(formula: Formula): Expression;
  number(formula: Formula, role: string): Expression;
  /** The channel of `send(name)`, which this call reads. */
  channel(name: Formula, keeps: Channel['keeps']): Channel;
}

interface Builtin {
  /** How it is called, which also gives the number of arguments. `…` stands for any more, and `[d]` for one or none. */
  usage: string;
  /** Whether it may stand inside `sum`, outside it, or both if left out. */
  place?: 'inside' | 'outside';
  lower(args: Formula[], caller: Caller, call: Call): Expression;
}

function byComponent(operator: Operator, usage: string): Builtin {
  return { usage, lower: (args, { value }) => apply(operator, ...args.map(value)) };
}

function extreme(operator: 'min' | 'max'): Builtin {
  const pairUp = (values: Expression[]): Expression =>
    values.length === 1
      ? values[0]
      : apply(operator, pairUp(values.slice(0, values.length >> 1)), pairUp(values.slice(values.length >> 1)));
  return { usage: 'a, b, …', lower: (args, { value }) => pairUp(args.map(value)) };
}

function dot(a: Expression, b: Expression, { builder }: Caller, call: Call): Expression {
  if (!a.vector && !b.vector) {
    const remedy = 'For numbers, write `a * b` or `abs(a)`.';
    builder.doubt ??= ruleError(builder.source, call, `\`${call.name}\` needs a vector, and is given none`, remedy);
  }
  return builder.result(false, (to) => ({ op: 'dot', to, args: [a, b] }));
}

function gradient(sample: 'fresh' | 'latest' | 'exact'): Builtin {
  return {
    usage: 'v',
    place: 'outside',
    lower([point], { builder, value, setting }) {
      const at = value(point);
      // The mean minimizes Σ ‖z − z0_i‖²/(2n).
      if (setting.averages) return apply('divide', apply('subtract', at, given('z0')), constant(setting.agents));
      return builder.result(true, (to) => ({ op: 'gradient', to, at, sample }));
    },
  };
}

function draw(law: 'uniform' | 'normal'): Builtin {
  return {
    usage: '[d]',
    place: 'outside',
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

function mailbox(keeps: 'recovered' | 'received'): Builtin {
  return {
    usage: 'name',
    place: 'outside',
    lower: ([name], caller) => take(caller.builder, caller.channel(name, keeps)),
  };
}

function sumOf(term: Expression): Expression {
  return { op: 'sum', term, vector: term.vector };
}

/** `combine` gets the agent's own value, and a function that sends a value and gives its channel. */
function exchange(
  keeps: Channel['keeps'],
  combine: (own: Expression, send: (value: Expression) => Channel, builder: Builder) => Expression,
): Builtin {
  return {
    usage: 'v',
    place: 'outside',
    lower([sent], { builder, value }, call) {
      const own = builder.named(value(sent));
      const send = (value: Expression): Channel => {
        const channel = builder.channel(call, keeps, value.vector);
        builder.add({ op: 'send', channel, value, source: own });
        return channel;
      };
      return combine(own, send, builder);
    },
  };
}

function readsLink(formula: Formula): boolean {
  if (formula.kind === 'call' && FUNCTIONS.get(formula.name)?.place === 'inside') return true;
  return 'args' in formula && formula.args.some(readsLink);
}

export const FUNCTIONS = new Map<string, Builtin>(
  Object.entries({
    abs: byComponent('abs', 'a'),
    sqrt: byComponent('sqrt', 'a'),
    exp: byComponent('exp', 'a'),
    log: byComponent('log', 'a'),
    sign: byComponent('sign', 'a'),
    min: extreme('min'),
    max: extreme('max'),
    where: byComponent('where', 'condition, a, b'),
    dot: { usage: 'a, b', lower: ([a, b], caller, call) => dot(caller.value(a), caller.value(b), caller, call) },
    norm: {
      usage: 'a',
      lower([a], caller, call) {
        const vector = caller.value(a);
        return apply('sqrt', dot(vector, vector, caller, call));
      },
    },

    grad: gradient('fresh'),
    regrad: gradient('latest'),
    exactGrad: gradient('exact'),
    uniform: draw('uniform'),
    normal: draw('normal'),
    coin: {
      usage: 'p',
      place: 'outside',
      lower([p], { builder, number }) {
        const chance = number(p, "a coin's chance");
        const drawn = builder.result(false, (to) => ({ op: 'draw', to, law: 'shared' }));
        return apply('less', drawn, chance);
      },
    },
    compress: {
      usage: 'v',
      place: 'outside',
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
          spares: false,
          compresses: true,
        }));
      },
    },

    // As v + Σ W_ij (v_j − v), agents that agree stay in agreement to the last bit.
    mix: exchange('newest', (own, send) => {
      const theirs: Expression = { op: 'newest', channel: send(own), unheard: own, vector: own.vector };
      return apply('add', own, sumOf(apply('multiply', given('weight'), apply('subtract', theirs, own))));
    }),
    // Keeping the remainder, and not one more share, conserves mass although the share is rounded.
    push: exchange('recovered', (own, send, builder) => {
      const degree = given('outDegree');
      const share = builder.named(
        apply('multiply', own, apply('divide', constant(1), apply('add', degree, constant(1)))),
      );
      const kept = builder.named(apply('subtract', own, apply('multiply', degree, share)));
      return apply('add', kept, take(builder, send(share)));
    }),
    spread: exchange('weighted', (own, send, builder) =>
      apply('add', apply('multiply', given('ownWeight'), own), take(builder, send(own))),
    ),

    recovered: mailbox('recovered'),
    received: mailbox('received'),
    newest: {
      usage: 'name, unheard',
      place: 'inside',
      lower([name, standIn], caller) {
        const [channel, unheard] = [caller.channel(name, 'newest'), caller.value(standIn)];
        return { op: 'newest', channel, unheard, vector: channel.vector || unheard.vector };
      },
    },
    weight: { usage: '', place: 'inside', lower: () => given('weight') },
    sum: {
      usage: 'term',
      place: 'outside',
      lower([formula], { builder, value }, call) {
        let term = constant(0);
        const dots = builder.within({ onLink: true }, () => (term = value(formula))) as Action[];
        if (!readsLink(formula)) {
          const reason = '`sum` adds over in-neighbours, and this term is the same for them all';
          builder.fail(call, reason, 'To add up the components of a vector v, write `dot(v, 1)`, or use `norm`.');
        }
        if (dots.length === 0) return sumOf(term);
        const { when } = builder;
        const to = builder.variable(term.vector);
        builder.add({ op: 'set', to, value: constant(0), spares: false });
        const addTerm: Action = { op: 'set', when, to, value: apply('add', read(to), term), spares: false };
        builder.add({ op: 'links', body: [...dots, addTerm] });
        return read(to);
      },
    },
  } satisfies Record<string, Builtin>),
);
