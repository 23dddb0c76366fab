// The sends of one section that go by a name, and their readers, of which either may come first.
import type { Builder } from './builder.js';
import { apply, type Channel, constant, type Expression, read, type Variable } from './program.js';
import type { Position } from './source.js';
import { type Formula, formulasOf, type Statement } from './syntax.js';

/** Stamps count up to this and begin again, so that f32 holds them exactly. */
const LAST_STAMP = 2 ** 23;

interface Entry {
  channel: Channel;
  sentAt?: Position;
  readAt?: Position;
  askedAt?: Position;
  /** For `arrived`: the channel that numbers the messages, and the number that each link had when last asked. */
  stamps?: { channel: Channel; seen: Variable };
}

export class NamedChannels {
  private readonly entries = new Map<string, Entry>();
  /** The names that `arrived` asks about. */
  private readonly asked: Set<string>;

  /** @param counter gives a new number that lasts from round to round, and starts at 0 */
  constructor(
    private readonly builder: Builder,
    body: Statement[],
    private readonly isVector: (name: string) => boolean,
    private readonly counter: (perLink: boolean) => Variable,
  ) {
    const asked = formulasOf(body).flatMap((one) => (one.kind === 'call' && one.name === 'arrived' ? one.args : []));
    this.asked = new Set(asked.flatMap((name) => (name.kind === 'name' ? [name.name] : [])));
  }

  send(name: string, value: Expression, at: Position): void {
    const { builder } = this;
    const entry = this.entryOf(name, at);
    if (entry.sentAt) {
      const remedy = 'Send it in one place, or copy it to another name and send that.';
      builder.fail(at, `line ${entry.sentAt.line} already sends ${name}`, remedy);
    }
    entry.sentAt = at;
    const facts = { perRound: builder.times, perLink: builder.scope === 'neighbour' };
    builder.add({ op: 'send', channel: Object.assign(entry.channel, facts), value });
    if (!entry.stamps) return;
    const to = this.counter(facts.perLink);
    const [stamp, one] = [read(to), constant(1)];
    const next = apply('where', apply('less', stamp, constant(LAST_STAMP)), apply('add', stamp, one), one);
    builder.add({ op: 'set', to, value: next, keepsOthers: true });
    builder.add({ op: 'send', channel: Object.assign(entry.stamps.channel, facts), value: stamp, isStamp: true });
  }

  read(name: Formula, keeps: Channel['keeps']): Channel {
    const text = this.nameOf(name, keeps);
    const entry = this.entryOf(text, name);
    if (entry.readAt && entry.channel.keeps !== keeps) {
      const reason = `line ${entry.readAt.line} already reads ${text} with \`${entry.channel.keeps}\``;
      this.builder.fail(name, reason, 'Copy it to another name, and send that too.');
    }
    entry.readAt ??= name;
    return Object.assign(entry.channel, { keeps });
  }

  arrived(name: Formula): Expression {
    const { builder } = this;
    const entry = this.entryOf(this.nameOf(name, 'arrived'), name);
    entry.askedAt ??= name;
    const { channel, seen } = entry.stamps!;
    const stamp = builder.named({ op: 'newest', channel, unheard: constant(0), vector: false });
    const isNew = builder.named(apply('not', apply('equal', stamp, read(seen))));
    builder.add({ op: 'set', to: seen, value: stamp, keepsOthers: true });
    return isNew;
  }

  checkPairs(section: string): void {
    for (const [name, { sentAt, readAt, askedAt }] of this.entries) {
      const reader = readAt ?? askedAt;
      if (!sentAt)
        this.builder.fail(reader!, `\`${section}:\` never sends ${name}`, `Add \`send(${name})\`, or mend the name.`);
      const readers = `recovered(${name}), received(${name}) or sum(newest(${name}, …))`;
      if (!reader) this.builder.fail(sentAt, `\`${section}:\` never reads what this sends`, `Read it with ${readers}.`);
    }
  }

  private nameOf(name: Formula, reader: string): string {
    if (name.kind === 'name') return name.name;
    return this.builder.fail(name, `\`${reader}\` takes a name`, 'Give the name that `send` is given.');
  }

  private entryOf(name: string, at: Position): Entry {
    const { builder, entries } = this;
    if (!entries.has(name)) {
      const channel = builder.channel(at, 'newest', this.isVector(name));
      const stamps = this.asked.has(name)
        ? { channel: builder.uncountedChannel('newest', false), seen: this.counter(true) }
        : undefined;
      entries.set(name, { channel, stamps });
    }
    return entries.get(name)!;
  }
}
