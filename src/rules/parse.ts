// Stage 2: lines of tokens to a syntax tree, by recursive descent with Python's precedence.
import { nearest, quote } from '../support/wording.js';
import { type Position, RULE_LIMITS, ruleError, type RuleSource } from './source.js';
import { type Formula, type Section, SECTIONS, type Statement, type Syntax } from './syntax.js';
import { type Token, tokenize, type TokenLine } from './tokens.js';

const KEYWORDS = ['if', 'else', 'repeat', 'option', 'and', 'or', 'not'];
const ASSIGNMENTS = ['=', '+=', '-=', '*=', '/='];
const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];

/** From the loosest to the tightest. Powers are tighter still. */
const LEVELS = [
  { infix: ['or'] },
  { infix: ['and'] },
  { prefix: ['not'] },
  { infix: COMPARISONS },
  { infix: ['+', '-'] },
  { infix: ['*', '/', '%'] },
  { prefix: ['-', '+'] },
];

const OTHER_LANGUAGES = new Map([
  ['elif', 'Write `else:`, with an `if` inside it.'],
  [
    'for',
    'Write `each neighbour:` for a loop over the neighbours, or `repeat 5:` to do something several times in a round.',
  ],
  ['while', 'To do something several times in a round, write `repeat 5:`.'],
  ['end', 'A block ends where its indenting does. Remove this line.'],
]);

class Parser {
  private readonly lines: TokenLine[];
  private line = 0;
  private at = 0;
  private blocks = 0;
  private nesting = 0;
  private readonly depths = new Map<Formula, number>();

  constructor(
    private readonly source: RuleSource,
    noun?: 'formula',
  ) {
    this.lines = tokenize(source, noun);
  }

  rule(): Syntax {
    const syntax: Syntax = { options: new Map(), sections: {} };
    const indent = this.lines[0]?.indent;
    while (this.continues(indent, -1)) {
      const first = this.take();
      if (first.text === 'option') this.option(syntax);
      else if (SECTIONS.includes(first.text as Section)) {
        if (first.text in syntax.sections) this.fail(first, `there is a second \`${first.text}:\``, 'Join the two.');
        syntax.sections[first.text as Section] = { ...this.placeOf(first), body: this.block() };
      } else {
        const near = this.peek().text !== '=' && nearest(first.text, [...SECTIONS, 'option']);
        const remedy = 'Indent a statement under `start:`, `wake:` or `sleep:`, and write `option` before a constant.';
        this.fail(first, `${quote(first.text)} is outside any section`, near ? `Did you mean \`${near}\`?` : remedy);
      }
    }
    return syntax;
  }

  /** A text that is one formula, which may go on over several lines. */
  loneFormula(): Formula {
    if (this.lines.length === 0)
      this.fail({ line: 1, column: 1 }, 'the formula is empty', 'Write one, or remove the key.');
    const tokens = this.lines.flatMap((line) => line.tokens.slice(0, -1));
    this.lines.splice(0, Infinity, { indent: 0, tokens: [...tokens, this.lines.at(-1)!.tokens.at(-1)!] });
    const formula = this.formula();
    if (this.peek().text === '=')
      this.fail(this.peek(), 'a formula assigns nothing', 'Write only what follows the sign, or compare with ==.');
    this.endLine('formula');
    return formula;
  }

  private option({ options }: Syntax): void {
    const name = this.name();
    if (options.has(name.text)) this.fail(name, `the option ${name.text} is declared twice`, 'Keep one.');
    this.expect('=', 'Give it a default, as in `option gamma = 0.3`.');
    const sign = this.accept('-', '+')?.text === '-' ? -1 : 1;
    const value = this.take();
    if (value.kind !== 'number' || this.peek().kind !== 'end') {
      this.fail(value, "an option's default must be a plain number", 'Write it as in `option gamma = 0.3`.');
    }
    options.set(name.text, { ...this.placeOf(name), value: sign * this.numberOf(value) });
    this.endLine();
  }

  /** A colon, then one statement on the same line or several indented below it. */
  private block(): Statement[] {
    const colon = this.expect(':', 'End this line with a colon.');
    if (this.peek().kind !== 'end') return [this.simpleStatement()];
    const outer = this.lines[this.line].indent;
    this.endLine();
    const indent = this.lines[this.line]?.indent ?? outer;
    if (indent <= outer)
      this.fail(colon, 'nothing is indented under this line', 'Indent its statements, or remove it.');
    if (++this.blocks > RULE_LIMITS.blocks) {
      this.fail(
        colon,
        `blocks are nested deeper than the limit of ${RULE_LIMITS.blocks}`,
        'Join conditions with `and`.',
      );
    }
    const body: Statement[] = [];
    while (this.continues(indent, outer)) body.push(this.statement(indent));
    this.blocks--;
    return body;
  }

  /** Whether the next line belongs to the block that has this indent. */
  private continues(indent: number, outer: number): boolean {
    const next = this.lines[this.line];
    if (!next || next.indent <= outer) return false;
    if (next.indent === indent) return true;
    const remedy = 'Indent the lines of one block alike, all with spaces or all with tabs.';
    this.fail(next.tokens[0], 'this line is indented unlike the others of its block', remedy);
  }

  private statement(indent: number): Statement {
    const place = this.placeOf(this.peek());
    if (this.accept('repeat')) return { kind: 'repeat', ...place, times: this.formula(), body: this.block() };
    // `each` is no keyword, so a rule may still use it as a name.
    if (this.peek().text === 'each' && this.lines[this.line].tokens[this.at + 1].kind === 'name') {
      this.take();
      if (!this.accept('neighbour', 'neighbor'))
        this.fail(this.peek(), `there is no loop over each ${this.peek().text}`, 'Write `each neighbour:`.');
      return { kind: 'each', ...place, body: this.block() };
    }
    if (!this.accept('if')) return this.simpleStatement();
    const [condition, body] = [this.formula(), this.block()];
    const hasElse = this.lines[this.line]?.indent === indent && this.accept('else');
    return { kind: 'if', ...place, condition, body, otherwise: hasElse ? this.block() : [] };
  }

  private simpleStatement(): Statement {
    const first = this.name();
    const place = this.placeOf(first);
    if (first.text === 'send' && this.accept('(')) {
      const sent = this.take();
      if (sent.kind !== 'name' || !this.accept(')')) {
        this.fail(sent, '`send` takes one name', 'Assign the value first, then write `send(v)`.');
      }
      this.endLine();
      return { kind: 'send', ...this.placeOf(sent), name: sent.text };
    }
    const sign = this.accept(...ASSIGNMENTS);
    if (!sign) {
      const isSection = SECTIONS.includes(first.text as Section);
      if (this.peek().text === ',') this.fail(this.peek(), 'a line assigns only one name', 'Give each its own line.');
      const remedy = isSection ? 'Indent it like the other sections.' : 'Write it as in `x = …` or `x += …`.';
      this.fail(first, 'this line assigns nothing', OTHER_LANGUAGES.get(first.text) ?? remedy);
    }
    const [own, given] = [{ kind: 'name', ...place, name: first.text } as const, this.formula()];
    const value = sign.text === '=' ? given : this.join('operation', sign, [own, given], sign.text[0]);
    this.endLine();
    return { kind: 'assign', ...place, name: first.text, value };
  }

  private formula(level = 0): Formula {
    if (level === LEVELS.length) {
      const base = this.atom();
      const power = this.accept('**');
      return power ? this.join('operation', power, [base, this.inner(LEVELS.length - 1)]) : base;
    }
    const { prefix = [], infix = [] } = LEVELS[level];
    const before = this.accept(...prefix);
    if (before) return this.join('operation', before, [this.inner(level)]);
    let left = this.formula(level + 1);
    for (let sign, count = 0; (sign = this.accept(...infix)); count++) {
      if (count > 0 && infix === COMPARISONS) {
        this.fail(sign, 'comparisons cannot be chained', 'Write it as in `a < b and b < c`.');
      }
      left = this.join('operation', sign, [left, this.formula(level + 1)]);
    }
    return left;
  }

  private inner(level = 0): Formula {
    this.checkDepth(this.peek(), ++this.nesting);
    const formula = this.formula(level);
    this.nesting--;
    return formula;
  }

  private atom(): Formula {
    const token = this.peek();
    if (token.kind === 'number') return { kind: 'number', ...this.placeOf(token), value: this.numberOf(this.take()) };
    if (this.accept('(')) {
      const formula = this.inner();
      this.expect(')', 'Close the bracket, or put an operator such as * here.');
      return formula;
    }
    if (token.kind !== 'name') {
      const remedy = token.text === '/' ? 'There is no //, and a comment starts with #.' : 'Complete the formula.';
      this.fail(token, 'a number or a name is missing here', remedy);
    }
    const { text: name } = this.name();
    if (!this.accept('(')) return { kind: 'name', ...this.placeOf(token), name };
    const args: Formula[] = [];
    while (!this.accept(')')) {
      args.push(this.inner());
      if (this.peek().text !== ')') this.expect(',', 'Put a comma or an operator such as * here.');
    }
    return this.join('call', token, args);
  }

  private join(kind: 'operation' | 'call', token: Token, args: Formula[], name = token.text): Formula {
    const formula = { kind, ...this.placeOf(token), name, args };
    this.depths.set(formula, 1 + Math.max(0, ...args.map((arg) => this.depths.get(arg) ?? 0)));
    this.checkDepth(token, this.depths.get(formula)!);
    return formula;
  }

  private checkDepth(at: Position, depth: number): void {
    if (depth <= RULE_LIMITS.depth) return;
    this.fail(at, `this formula is nested deeper than the limit of ${RULE_LIMITS.depth}`, 'Give its parts names.');
  }

  private numberOf(token: Token): number {
    const value = Number(token.text.replaceAll('_', ''));
    return Number.isFinite(value) ? value : this.fail(token, 'this number is too large', 'Use one below 1e308.');
  }

  private name(): Token {
    const token = this.take();
    if (token.text === 'else') this.fail(token, 'this `else` follows no `if`', 'Indent it like its `if`.');
    if (token.text === 'option')
      this.fail(token, 'an option cannot be declared here', 'Move it to the top, unindented.');
    if (KEYWORDS.includes(token.text)) {
      this.fail(token, `\`${token.text}\` cannot stand here`, 'Start a new line for it, or choose another name.');
    }
    return token.kind === 'name' ? token : this.fail(token, 'a name is missing here', 'A name starts with a letter.');
  }

  private endLine(whole: 'statement' | 'formula' = 'statement'): void {
    const token = this.peek();
    if (token.kind !== 'end') {
      const remedy =
        token.text === 'if'
          ? 'To choose between two values, write `where(condition, a, b)`.'
          : `Put an operator such as * before it${whole === 'statement' ? ', or start a new line' : ''}.`;
      this.fail(token, `the ${whole} ends before ${quote(token.text)}`, remedy);
    }
    [this.line, this.at] = [this.line + 1, 0];
  }

  private peek(): Token {
    return this.lines[this.line].tokens[this.at];
  }

  private take(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.at++;
    return token;
  }

  private accept(...texts: string[]): Token | null {
    return texts.includes(this.peek().text) ? this.take() : null;
  }

  private expect(text: string, remedy: string): Token {
    const isSlip = text === ':' && this.peek().text === '=';
    return (
      this.accept(text) ?? this.fail(this.peek(), `"${text}" is missing here`, isSlip ? 'Compare with ==.' : remedy)
    );
  }

  private placeOf({ line, column }: Position): Position {
    return { line, column };
  }

  private fail(at: Position, reason: string, remedy: string): never {
    throw ruleError(this.source, at, reason, remedy);
  }
}

export function parseRule(source: RuleSource): Syntax {
  return new Parser(source).rule();
}

export function parseFormula(source: RuleSource): Formula {
  return new Parser(source, 'formula').loneFormula();
}
