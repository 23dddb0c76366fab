// Stage 1: text to lines of tokens.
import { grouped } from '../support/numbers.js';
import { quote } from '../support/wording.js';
import { linesOf, type Position, RULE_LIMITS, ruleError, type RuleSource } from './source.js';

export interface Token extends Position {
  kind: 'number' | 'name' | 'symbol' | 'end';
  text: string;
}

/** One statement's tokens, which end with an `end`. An open bracket carries it on to the next line of text. */
export interface TokenLine {
  indent: number;
  tokens: Token[];
}

const TOKEN =
  /(?<number>(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?<name>[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*)|(?<symbol>\*\*|[-+*/<>=!]=|[-+*/%<>=(),:])|\s+|#.*|(?<other>.)/gsu;

/** What people bring from MATLAB, C and typeset papers. */
const FOREIGN: [RegExp, remedy: string][] = [
  [/[\^⁰¹²³⁴-⁹⁺⁻]/, 'Write a power as in x ** 2, or x ** -1.'],
  [/[−‐-—]/, 'Write a minus sign as -.'],
  [/[·×.∗⋅∙•⋆∘⊙⨯]/, 'Write a product as in a * b; arithmetic is by component already.'],
  [/[÷∕⁄⊘]/, 'Write a quotient as in a / b.'],
  [/√/, 'Write a square root as in sqrt(k).'],
  [/[∛∜]/, 'Write a root as a power, as in k ** (1 / 3).'],
  [/[‖∥]/, 'Write a length as in norm(v).'],
  [/[|∣]/, 'Write abs(x) for |x|, norm(v) for ||v||, and `or` between conditions.'],
  [/[∇∂𝛁𝛻]/u, 'Write the gradient at z as grad(z).'],
  [/[←⟵⇐≔≜]/, 'Write an assignment as in z = z0.'],
  [/[→⟶↦]/, 'Write an assignment with its name first, as in z = z0.'],
  [/∑/, 'Write sum(…) to add over the in-neighbours, and `mix(v)` for W times v.'],
  [/[⟨⟩〈〉@⊤]/, 'Write `dot(a, b)` for an inner product, and `mix(v)` for W times v.'],
  [/['’′]/, 'Write `dot(a, b)` for a transposed vector times another. A name cannot have a prime: write z2.'],
  [/[⌊⌋]/, 'Write floor(x) to round down.'],
  [/[⌈⌉]/, 'Write -floor(-x) to round up.'],
  [/[&!~∧∨¬]/, 'Write `and`, `or`, `not` or `!=`.'],
  [/;/, 'Put each statement on a line of its own, with no semicolon.'],
  [/[[\]{}]/, 'Use round brackets. Components cannot be picked out, and blocks are marked by indenting.'],
  [/[≤≥≠⩽⩾≦≧]/, 'Write <=, >= or !=.'],
  [/\u2062/, 'It is an invisible sign of multiplication. Write * in its place.'],
  [/\p{C}/u, 'It is invisible. Remove it, or type the line again.'],
];

/** Removing a sign would change the formula, so that is never the advice for one that can be seen. */
function remedyFor(mark: string): string {
  const known = FOREIGN.find(([marks]) => marks.test(mark))?.[1];
  if (known) return known;
  const plain = mark.normalize('NFKC');
  if (/^\d+⁄\d+$/.test(plain)) return `Write it as (${plain.replace('⁄', ' / ')}), with * before what it multiplies.`;
  if (/^[-+*/%<>=(),:#\d]$/.test(plain)) return `Write it as the plain ${plain} of the keyboard.`;
  return 'Write the formula with + - * / ** and functions such as sqrt(x). If this is a remark, put # before it.';
}

const LIBRARIES = ['np', 'numpy', 'math', 'torch', 'jnp'];

/** A tab reaches the next multiple of 8, as in Python. */
function indentOf(line: string): number {
  return [.../^\s*/.exec(line)![0]].reduce((width, space) => (space === '\t' ? (width | 7) + 1 : width + 1), 0);
}

export function tokenize(source: RuleSource, noun: 'rule' | 'formula' = 'rule'): TokenLine[] {
  if (source.text.length > RULE_LIMITS.characters) {
    const reason = `the ${noun} is longer than the limit of ${grouped(RULE_LIMITS.characters)} characters`;
    throw ruleError(source, { line: 1, column: 1 }, reason, 'Check that it is the right file, or shorten it.');
  }
  const lines: TokenLine[] = [];
  const open: Token[] = [];
  let tokens: Token[] = [];
  linesOf(source).forEach((text, index) => {
    let column = 1;
    for (const { 0: found, groups } of text.matchAll(TOKEN)) {
      const at = { line: index + 1, column };
      column += [...found].length;
      if (groups!.other) {
        if (found === '.' && LIBRARIES.includes(tokens.at(-1)?.text ?? '')) {
          const library = tokens.at(-1)!;
          throw ruleError(
            source,
            library,
            `a ${noun} has no libraries`,
            `Leave out \`${library.text}.\`, as in sqrt(x).`,
          );
        }
        throw ruleError(source, at, `${quote(found)} has no meaning in a ${noun}`, remedyFor(found));
      }
      const kind = (['number', 'name', 'symbol'] as const).find((name) => groups![name]);
      if (!kind) continue;
      if (tokens.length === 0) lines.push({ indent: indentOf(text), tokens });
      tokens.push({ kind, text: found, ...at });
      if (found === '(') open.push(tokens.at(-1)!);
      if (found === ')' && !open.pop()) throw ruleError(source, at, 'this bracket was never opened', 'Remove it.');
    }
    const last = tokens.at(-1);
    if (!last || open.length > 0) return;
    tokens.push({ kind: 'end', text: '', line: last.line, column: last.column + [...last.text].length });
    tokens = [];
  });
  if (open.length > 0) throw ruleError(source, open[0], 'this bracket is never closed', 'Close it.');
  return lines;
}
