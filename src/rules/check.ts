// Stage 3: a syntax tree to a program. It looks names up, infers which are vectors, and turns `if` into guards.
import { InputError } from '../support/errors.js';
import { counted, listed, nearest, quote } from '../support/wording.js';
import { Builder } from './builder.js';
import { NamedChannels } from './channels.js';
import { FormulaChecker } from './checker.js';
import { checkCompression } from './compression.js';
import { withCosts } from './costs.js';
import { type Caller, FUNCTIONS } from './functions.js';
import { refuseLookAlikes } from './look-alikes.js';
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
import {
  type Call,
  type Formula,
  formulasIn,
  type Section,
  type Statement,
  statementsOf,
  type Syntax,
} from './syntax.js';

const GIVEN_NAMES = ['z0', 'k', 'step', 'stepSum', 'n', 'd', 'id', 'inDegree', 'outDegree'];

class RuleChecker extends FormulaChecker implements Caller {
  protected readonly functions = FUNCTIONS;
  private readonly variables = new Map<string, Variable>();
  /** The guards under which each name has been assigned so far. */
  private readonly guards = new Map<string, Set<Guard>>();
  /** The names that have a value here, whichever way the conditions went. */
  private certain = new Set<string>();
  private readonly firstSet = new Map<string, Position>();
  /** The metrics read z. */
  private readonly readNames = new Set(['z']);
  private channels!: NamedChannels;
  /** The checker's own numbers that last from round to round. */
  private readonly counters: Variable[] = [];
  /** The sum of α over the rounds slept so far, once `stepSum` is used. */
  private sleptSteps?: Variable;

  /** @param vectors the names known to be vectors, each with the line that makes it one. The checker adds to it. */
  constructor(
    source: RuleSource,
    private readonly syntax: Syntax,
    readonly setting: Setting,
    private readonly vectors: Map<string, number>,
  ) {
    super(new Builder(source));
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
    if (this.sleptSteps) {
      const value = apply('where', awake, constant(0), apply('add', read(this.sleptSteps), given('step')));
      round.push({ op: 'set', when: ALWAYS, to: this.sleptSteps, value, keepsOthers: false });
    }
    start.unshift(
      ...this.counters.map((to): Step => ({ op: 'set', when: ALWAYS, to, value: constant(0), keepsOthers: false })),
    );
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
      calls: [...this.calls],
      unread: [...this.firstSet].flatMap(([name, { line, column }]) =>
        this.readNames.has(name) ? [] : [{ name, line, column }],
      ),
    };
  }

  readonly number = (formula: Formula, role: string): Expression => {
    const value = this.value(formula);
    if (!value.vector) return value;
    const names = formulasIn(formula).flatMap((part) => (part.kind === 'name' ? [part.name] : []));
    const name = names.find((one) => this.vectors.get(one));
    const why = name ? ` (line ${this.vectors.get(name)} makes ${name} one)` : '';
    const remedy = 'Make a number of it with `norm` or `dot`, or choose by component with `where`.';
    this.builder.fail(formula, `${role} must be a number, and this is a vector${why}`, remedy);
  };

  readonly speaksOfLink = (formula: Formula): boolean =>
    formulasIn(formula).some((part) =>
      part.kind === 'call'
        ? FUNCTIONS.get(part.name)?.scope === 'link'
        : part.kind === 'name' && this.variables.get(part.name)?.perLink,
    );

  channel(name: Formula, keeps: Channel['keeps']): Channel {
    return this.channels.read(name, keeps);
  }

  arrived(name: Formula): Expression {
    return this.channels.arrived(name);
  }

  private readonly counter = (perLink: boolean): Variable => {
    this.counters.push(this.builder.variable(false, { state: true, perLink }));
    return this.counters.at(-1)!;
  };

  private section(section: Section, when: Guard): Step[] {
    const body = this.syntax.sections[section]?.body ?? [];
    const isVector = (name: string): boolean => this.vectors.has(name) || name === 'z0';
    this.channels = new NamedChannels(this.builder, body, isVector, this.counter);
    const steps = this.builder.within({ section, when }, () => this.block(body));
    this.channels.checkPairs(section);
    return steps;
  }

  private block(body: Statement[]): void {
    for (const statement of body) {
      if (statement.kind === 'assign') this.assign(statement.name, this.value(statement.value), statement);
      else if (statement.kind === 'send')
        this.channels.send(statement.name, this.lookUp(statement.name, statement), statement);
      else if (statement.kind === 'if') this.choose(statement);
      else if (statement.kind === 'each') this.forEachNeighbour(statement);
      else this.repeat(statement satisfies { kind: 'repeat' });
    }
  }

  private assign(name: string, value: Expression, at: Position): void {
    const { builder, variables, guards } = this;
    this.checkOwnName(name, at, GIVEN_NAMES.includes(name) || this.syntax.options.has(name));
    this.checkScope(name, at);
    if (value.vector && !this.vectors.get(name)) this.vectors.set(name, at.line);
    if (!variables.has(name))
      variables.set(name, builder.variable(this.vectors.has(name), { name, state: builder.section === 'start' }));
    if (!this.firstSet.has(name)) this.firstSet.set(name, at);
    guards.set(name, (guards.get(name) ?? new Set<Guard>()).add(builder.when));
    builder.add({ op: 'set', to: variables.get(name)!, value, keepsOthers: guards.get(name)!.size > 1 });
    this.certain.add(name);
  }

  /** A name belongs either to the agent or to each neighbour. */
  private checkScope(name: string, at: Position): void {
    const isInside = this.builder.scope === 'neighbour';
    const perLink = name === 'z' ? false : this.variables.get(name)?.perLink;
    if (perLink === undefined || perLink === isInside) return;
    const since = name === 'z' ? '' : ` (line ${this.firstSet.get(name)!.line} sets it)`;
    const [reason, remedy] = isInside
      ? [
          `${name} is the agent's own${since}, and \`each neighbour\` cannot set it`,
          `Set a new name here, and add that up below the block, as in \`${name} += sum(part)\`.`,
        ]
      : [`${name} has a value for each neighbour${since}`, 'Set it inside `each neighbour:`, or choose another name.'];
    this.builder.fail(at, reason, remedy);
  }

  private forEachNeighbour(statement: Extract<Statement, { kind: 'each' }>): void {
    const { builder } = this;
    if (builder.scope === 'neighbour')
      builder.fail(statement, 'this block is inside another `each neighbour`', 'Move it out, or join the two.');
    if (this.setting.hasOneWayLinks?.()) {
      const reason = '`each neighbour` needs every link to have its reverse, and this graph has one-way links';
      builder.fail(statement, reason, 'Use an undirected graph, or read the in-neighbours with `sum(newest(…))`.');
    }
    builder.steps.push(...builder.within({ scope: 'neighbour' }, () => this.block(statement.body)));
  }

  private choose({ condition, body, otherwise }: Extract<Statement, { kind: 'if' }>): void {
    const { builder } = this;
    const outer = builder.when;
    const guardOf = (test: Expression): Guard => {
      if (test.op === 'constant') return test.value !== 0 ? outer : constant(0);
      if (outer.op === 'constant' && outer.value === 0) return outer;
      return builder.result(
        false,
        (to) => ({ op: 'set', to, value: apply('and', outer, test), keepsOthers: false }),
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

  protected override call(call: Call): Expression {
    const { builder } = this;
    const { name } = call;
    if (name === 'send' && !this.isName(name))
      builder.fail(call, '`send` gives no value', 'Put it on a line of its own.');
    const scope = FUNCTIONS.get(name)?.scope;
    if (scope === 'link' && builder.scope === 'agent') {
      const remedy = 'Put it inside `sum(…)`, which adds over them, or under `each neighbour:`.';
      builder.fail(call, `\`${name}\` has a value for each in-neighbour`, remedy);
    }
    if (builder.scope === 'sum' && (scope === 'agent' || scope === 'not-in-sum'))
      builder.fail(call, `\`${name}\` cannot stand inside \`sum\``, 'Give its value a name on a line above.');
    if (builder.scope === 'neighbour' && scope === 'agent') {
      const reason = `\`${name}\` is the whole agent's, and cannot stand inside \`each neighbour\``;
      builder.fail(call, reason, 'Give its value a name above the block.');
    }
    return super.call(call);
  }

  protected isName(name: string): boolean {
    return this.variables.has(name) || this.syntax.options.has(name) || GIVEN_NAMES.includes(name);
  }

  protected lookUp(name: string, at: Position): Expression {
    const { builder, setting, syntax } = this;
    this.readNames.add(name);
    if (this.certain.has(name)) {
      const variable = this.variables.get(name)!;
      if (!variable.perLink || builder.scope !== 'agent') return read(variable);
      const remedy = `Add them up with \`sum(${name})\`, or use it inside \`each neighbour:\`.`;
      builder.fail(at, `${name} has a value for each neighbour`, remedy);
    }
    const option = syntax.options.get(name);
    if (option) return constant(Object.hasOwn(setting.options, name) ? setting.options[name] : option.value);
    if (name === 'n' || name === 'd') return constant(name === 'n' ? setting.agents : setting.dimension);
    if (name === 'stepSum') {
      if (builder.section === 'start') return constant(0);
      return setting.sleeps
        ? apply('add', read((this.sleptSteps ??= this.counter(false))), given('step'))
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
    const remedy = `Set it first, or declare it at the top, as in \`option ${name} = 1\`.`;
    return this.unknownName(name, at, [...assigned, ...syntax.options.keys(), ...GIVEN_NAMES], remedy);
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
    const checker = new RuleChecker(source, syntax, setting, vectors);
    const program = checker.program();
    if (vectors.size > known) continue;
    if (checker.builder.shapeError) throw checker.builder.shapeError;
    checkCompression(program, setting, source);
    return withCosts(program, setting);
  }
}
