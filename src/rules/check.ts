// Stage 3: a syntax tree to a program. It looks names up, infers which are vectors, and turns `if` into guards.
import { InputError } from '../support/errors.js';
import { counted, listed, nearest, quote } from '../support/wording.js';
import { countBits } from './bits.js';
import { Builder } from './builder.js';
import { type Caller, FUNCTIONS } from './functions.js';
import { refuseLookAlikes } from './look-alikes.js';
import type { Operator } from './operators.js';
import { parseRule } from './parse.js';
import {
  ALWAYS,
  apply,
  type Channel,
  constant,
  type Expression,
  given,
  type Guard,
  type Program,
  read,
  type Setting,
  type Step,
  type Variable,
} from './program.js';
import { type Position, RULE_LIMITS, type RuleSource } from './source.js';
import type { Call, Formula, Section, Statement, Syntax } from './syntax.js';

const GIVEN_NAMES = ['z0', 'k', 'step', 'stepSum', 'n', 'd', 'id', 'inDegree', 'outDegree'];

const INFIX: Record<string, Operator> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '%': 'remainder',
  '**': 'power',
  '<': 'less',
  '<=': 'atMost',
  '==': 'equal',
  and: 'and',
  or: 'or',
};

function operation(sign: string, [a, b]: Expression[]): Expression {
  if (!b) return sign === '+' ? a : apply(sign === '-' ? 'negate' : 'not', a);
  if (sign === '!=') return apply('not', apply('equal', a, b));
  return sign.startsWith('>') ? apply(INFIX[sign.replace('>', '<')], b, a) : apply(INFIX[sign], a, b);
}

function statementsOf(body: Statement[]): Statement[] {
  return body.flatMap((one) => [
    one,
    ...statementsOf('body' in one ? one.body : []),
    ...statementsOf('otherwise' in one ? one.otherwise : []),
  ]);
}

/** A `send(name)` and its readers, of which either may come first. */
interface NamedChannel {
  channel: Channel;
  sentAt?: Position;
  readAt?: Position;
}

class Checker implements Caller {
  readonly builder: Builder;
  private readonly variables = new Map<string, Variable>();
  /** The guards under which each name has been assigned so far. */
  private readonly guards = new Map<string, Set<Guard>>();
  /** The names that have a value here, whichever way the conditions went. */
  private certain = new Set<string>();
  private readonly firstSet = new Map<string, Position>();
  /** The metrics read z. */
  private readonly readNames = new Set(['z']);
  private named = new Map<string, NamedChannel>();
  /** The sum of α over the rounds slept so far, once `stepSum` is used. */
  private owed?: Variable;

  /** @param vectors the names known to be vectors, each with the line that makes it one. The checker adds to it. */
  constructor(
    source: RuleSource,
    private readonly syntax: Syntax,
    readonly setting: Setting,
    private readonly vectors: Map<string, number>,
  ) {
    this.builder = new Builder(source);
  }

  program(): Program {
    const { builder, syntax } = this;
    for (const [name, at] of syntax.options) this.checkOwnName(name, at, GIVEN_NAMES.includes(name) || name === 'z');
    const start = this.section('start', ALWAYS);
    if (!this.certain.has('z')) {
      const reason = '`start:` must set `z`, the estimate that the metrics measure';
      builder.fail(
        syntax.sections.start ?? { line: 1, column: 1 },
        reason,
        'Put `z = z0` under `start:`, outside any `if`.',
      );
    }
    if (!syntax.sections.wake) {
      builder.fail(syntax.sections.start!, 'the rule has no `wake:`', 'Add it, with what an agent does in a round.');
    }
    const state = this.certain;
    const awake = this.setting.sleeps ? given('awake') : ALWAYS;
    const round = (['wake', 'sleep'] as const).flatMap((name) => {
      this.certain = new Set(state);
      return this.section(name, name === 'wake' ? awake : apply('not', awake));
    });
    if (this.owed) {
      const value = apply('where', awake, constant(0), apply('add', read(this.owed), given('step')));
      start.push({ op: 'set', when: ALWAYS, to: this.owed, value: constant(0), spares: false });
      round.push({ op: 'set', when: ALWAYS, to: this.owed, value, spares: false });
    }
    const { variables, channels } = builder;
    const defaults = Object.fromEntries(Array.from(syntax.options, ([name, { value }]) => [name, value]));
    return {
      options: { ...defaults, ...this.setting.options },
      variables,
      channels,
      z: this.variables.get('z')!,
      start,
      round,
      awake,
      unread: [...this.firstSet].flatMap(([name, { line, column }]) =>
        this.readNames.has(name) ? [] : [{ name, line, column }],
      ),
    };
  }

  readonly value = (formula: Formula): Expression => {
    switch (formula.kind) {
      case 'number':
        return constant(formula.value);
      case 'name':
        return this.lookUp(formula.name, formula);
      case 'operation':
        return operation(formula.name, formula.args.map(this.value));
      case 'call':
        return this.call(formula);
    }
  };

  readonly number = (formula: Formula, role: string): Expression => {
    const value = this.value(formula);
    if (!value.vector) return value;
    const names = (part: Formula): string[] =>
      part.kind === 'name' ? [part.name] : 'args' in part ? part.args.flatMap(names) : [];
    const name = names(formula).find((one) => this.vectors.get(one));
    const why = name ? ` (line ${this.vectors.get(name)} makes ${name} one)` : '';
    const remedy = 'Make a number of it with `norm` or `dot`, or choose by component with `where`.';
    this.builder.fail(formula, `${role} must be a number, and this is a vector${why}`, remedy);
  };

  channel(name: Formula, keeps: Channel['keeps']): Channel {
    if (name.kind !== 'name')
      this.builder.fail(name, `\`${keeps}\` takes a name`, 'Give the name that `send` is given.');
    const entry = this.namedChannel(name.name, name);
    if (entry.readAt && entry.channel.keeps !== keeps) {
      const reason = `line ${entry.readAt.line} already reads ${name.name} with \`${entry.channel.keeps}\``;
      this.builder.fail(name, reason, 'Copy it to another name, and send that too.');
    }
    entry.readAt ??= name;
    return Object.assign(entry.channel, { keeps });
  }

  private section(section: Section, when: Guard): Step[] {
    this.named = new Map();
    const steps = this.builder.within({ section, when }, () => this.block(this.syntax.sections[section]?.body ?? []));
    for (const [name, { sentAt, readAt }] of this.named) {
      if (!sentAt)
        this.builder.fail(readAt!, `\`${section}:\` never sends ${name}`, `Add \`send(${name})\`, or mend the name.`);
      const readers = `recovered(${name}), received(${name}) or sum(newest(${name}, …))`;
      if (!readAt) this.builder.fail(sentAt, `\`${section}:\` never reads what this sends`, `Read it with ${readers}.`);
    }
    return steps;
  }

  private block(body: Statement[]): void {
    for (const statement of body) {
      if (statement.kind === 'assign') this.assign(statement.name, this.value(statement.value), statement);
      else if (statement.kind === 'send') this.send(statement.name, statement);
      else if (statement.kind === 'if') this.choose(statement);
      else this.repeat(statement satisfies { kind: 'repeat' });
    }
  }

  private assign(name: string, value: Expression, at: Position): void {
    const { builder, variables, guards } = this;
    this.checkOwnName(name, at, GIVEN_NAMES.includes(name) || this.syntax.options.has(name));
    if (value.vector && !this.vectors.get(name)) this.vectors.set(name, at.line);
    if (!variables.has(name))
      variables.set(name, builder.variable(this.vectors.has(name), name, builder.section === 'start'));
    if (!this.firstSet.has(name)) this.firstSet.set(name, at);
    guards.set(name, (guards.get(name) ?? new Set<Guard>()).add(builder.when));
    builder.add({ op: 'set', to: variables.get(name)!, value, spares: guards.get(name)!.size > 1 });
    this.certain.add(name);
  }

  private send(name: string, at: Position): void {
    const value = this.lookUp(name, at);
    const entry = this.namedChannel(name, at);
    if (entry.sentAt) {
      const remedy = 'Send it in one place, or copy it to another name and send that.';
      this.builder.fail(at, `line ${entry.sentAt.line} already sends ${name}`, remedy);
    }
    entry.sentAt = at;
    this.builder.add({
      op: 'send',
      channel: Object.assign(entry.channel, { perRound: this.builder.times }),
      value,
      source: value,
    });
  }

  private namedChannel(name: string, at: Position): NamedChannel {
    const vector = this.vectors.has(name) || name === 'z0';
    if (!this.named.has(name)) this.named.set(name, { channel: this.builder.channel(at, 'received', vector) });
    return this.named.get(name)!;
  }

  private choose({ condition, body, otherwise }: Extract<Statement, { kind: 'if' }>): void {
    const { builder } = this;
    const outer = builder.when;
    const guardOf = (test: Expression): Guard => {
      if (test.op === 'constant') return test.value !== 0 ? outer : constant(0);
      if (outer.op === 'constant' && outer.value === 0) return outer;
      return builder.result(
        false,
        (to) => ({ op: 'set', to, value: apply('and', outer, test), spares: false }),
        ALWAYS,
      );
    };
    const test = this.number(condition, 'the condition of `if`');
    const holds = guardOf(test);
    const fails = otherwise.length > 0 ? guardOf(apply('not', test.op === 'constant' ? test : holds)) : outer;
    const before = this.certain;
    const [first, second] = [body, otherwise].map((branch, index) => {
      this.certain = new Set(before);
      builder.steps.push(...builder.within({ when: index === 0 ? holds : fails }, () => this.block(branch)));
      return this.certain;
    });
    this.certain = new Set([...first].filter((name) => second.has(name)));
  }

  private repeat({ times: formula, body }: Extract<Statement, { kind: 'repeat' }>): void {
    const { builder } = this;
    const count = this.value(formula);
    if (count.op !== 'constant') {
      builder.fail(
        formula,
        'the count of `repeat` must be a constant or an option',
        'To stop early, put an `if` inside it.',
      );
    }
    const times = (count as Extract<Expression, { op: 'constant' }>).value;
    if (!Number.isInteger(times) || times < 0) {
      builder.fail(formula, `the count of \`repeat\` is ${times}`, 'Give it a whole number, 0 or more.');
    }
    if (builder.times * times > RULE_LIMITS.repeats) {
      const reason = `this repeats ${counted(builder.times * times, 'time')} in a round, and the limit is ${RULE_LIMITS.repeats}`;
      builder.fail(formula, reason, 'Repeat less, and run more rounds.');
    }
    const before = new Set(this.certain);
    const changes = times === 0 ? { when: constant(0) } : { times: builder.times * times };
    const steps = builder.within(changes, () => this.block(body));
    builder.steps.push(...(times > 1 ? [{ op: 'repeat', times, body: steps } as const] : steps));
    if (times === 0) this.certain = before;
  }

  private call(call: Call): Expression {
    const { builder } = this;
    const { name, args } = call;
    const builtin = FUNCTIONS.get(name);
    if (!builtin) {
      const isValue = this.variables.has(name) || this.syntax.options.has(name) || GIVEN_NAMES.includes(name);
      const near = name === 'send' ? undefined : nearest(name, FUNCTIONS.keys());
      const remedy = near
        ? `Did you mean \`${near}\`?`
        : `The functions are ${listed([...FUNCTIONS.keys()], 'and', 99)}.`;
      if (name === 'send') builder.fail(call, '`send` gives no value', 'Put it on a line of its own.');
      return builder.fail(
        call,
        `there is no function ${name}`,
        isValue ? `To multiply, write \`${name} * (…)\`.` : remedy,
      );
    }
    const { usage, place } = builtin;
    const least = usage.split(', ').filter((word) => /^\w/.test(word)).length;
    if (args.length < least || args.length > (usage.includes('…') ? Infinity : least + Number(usage.includes('[')))) {
      builder.fail(call, `\`${name}\` is given ${counted(args.length, 'argument')}`, `Write it as ${name}(${usage}).`);
    }
    if (place === 'inside' && !builder.onLink) {
      builder.fail(
        call,
        `\`${name}\` has a value for each in-neighbour`,
        'Put it inside `sum(…)`, which adds over them.',
      );
    }
    if (place === 'outside' && builder.onLink) {
      builder.fail(call, `\`${name}\` cannot stand inside \`sum\``, 'Give its value a name on a line above.');
    }
    return builtin.lower(args, this, call);
  }

  private lookUp(name: string, at: Position): Expression {
    const { builder, setting, syntax } = this;
    this.readNames.add(name);
    if (this.certain.has(name)) return read(this.variables.get(name)!);
    const option = syntax.options.get(name);
    if (option) return constant(Object.hasOwn(setting.options, name) ? setting.options[name] : option.value);
    if (name === 'n' || name === 'd') return constant(name === 'n' ? setting.agents : setting.dimension);
    if (name === 'stepSum') {
      if (builder.section === 'start') return constant(0);
      return setting.sleeps
        ? apply('add', read((this.owed ??= builder.variable(false, null, true))), given('step'))
        : given('step');
    }
    if (GIVEN_NAMES.includes(name)) return given(name as 'z0');
    const assigned = Object.values(syntax.sections).flatMap(({ body }) =>
      statementsOf(body).flatMap((one) => (one.kind === 'assign' ? [one.name] : [])),
    );
    if (assigned.includes(name)) {
      const how = this.variables.has(name) ? 'may be read before it is set' : 'is read before it is set';
      const remedy = 'Set it above this line, outside any `if`. What `start:` sets lasts from round to round.';
      builder.fail(at, `${name} ${how}`, remedy);
    }
    if (FUNCTIONS.has(name))
      builder.fail(at, `${name} is a function`, `Write it as ${name}(${FUNCTIONS.get(name)!.usage}).`);
    if (/^(true|false)$/i.test(name))
      builder.fail(at, `the name ${name} is not known`, 'Write 1 for true, and 0 for false.');
    const near = nearest(name, [...assigned, ...syntax.options.keys(), ...GIVEN_NAMES]);
    const remedy = `Set it first, or declare it at the top, as in \`option ${name} = 1\`.`;
    return builder.fail(
      at,
      `the name ${name} is not known`,
      near ? `Did you mean \`${near}\`? ${remedy.replace('Set', 'If not, set')}` : remedy,
    );
  }

  private checkOwnName(name: string, at: Position, isTaken: boolean): void {
    if (!isTaken) return;
    const meaning = GIVEN_NAMES.includes(name) || name === 'z' ? 'has a meaning in every rule' : 'is an option';
    this.builder.fail(at, `${name} ${meaning}, and cannot be set here`, 'Choose another name.');
  }
}

function checkOptions({ options: declared }: Syntax, { options, place: key }: Setting, { place }: RuleSource): void {
  const unknown = Object.keys(options).find((name) => !declared.has(name));
  if (unknown === undefined) return;
  const names = [...declared.keys()];
  const near = nearest(unknown, names);
  const own = names.length > 0 ? `Its options are ${listed(names)}.` : 'Remove it, or declare it with `option`.';
  const reason = `${place} has no option ${quote(unknown)}`;
  throw new InputError(`${key}.options.${unknown}`, reason, near ? `Did you mean \`${near}\`?` : own);
}

export function compileRule(source: RuleSource, given: Setting): Program {
  const options = Object.entries(given.options).map(([name, value]) => [name.normalize(), value]);
  const setting = { ...given, options: Object.fromEntries(options) };
  const syntax = parseRule(source);
  refuseLookAlikes(source, [...GIVEN_NAMES, ...FUNCTIONS.keys()], setting);
  checkOptions(syntax, setting, source);
  // A name is a vector if any line gives it one, so `m = 0` may start a vector. Each pass can only find more.
  const vectors = new Map([['z', 0]]);
  for (;;) {
    const known = vectors.size;
    const checker = new Checker(source, syntax, setting, vectors);
    const program = checker.program();
    if (vectors.size > known) continue;
    if (checker.builder.doubt) throw checker.builder.doubt;
    countBits(program, setting, source);
    return program;
  }
}
