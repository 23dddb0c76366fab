import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

/** The pieces of text that name a key or a flag, in the source files whose paths under src/ match. */
export function keyTextsIn(paths) {
  const texts = [];
  const visit = (node) => {
    if ((ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) && /`(--)?[a-z]/.test(node.text))
      texts.push(node.text);
    ts.forEachChild(node, visit);
  };
  for (const name of readdirSync('src', { recursive: true })) {
    if (name.endsWith('.ts') && paths.test(name.replaceAll('\\', '/')))
      visit(ts.createSourceFile(name, readFileSync(`src/${name}`, 'utf8'), ts.ScriptTarget.Latest));
  }
  return texts;
}
