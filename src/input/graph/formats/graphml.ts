import { quote } from '../../../support/wording.js';
import type { NamedLinks } from '../named-links.js';
import { Declarations, type Edge } from './declared.js';

const WHOLE_FILE = 'Check that the file is whole, and that it is GraphML.';

/** Ids name the nodes. The parser expands no entities that a file declares, and fetches nothing. */
export async function readGraphMl(text: string, found: NamedLinks): Promise<void> {
  const { SaxesParser } = await import('saxes');
  const declared = new Declarations(found);
  const parser = new SaxesParser();
  const open: string[] = [];
  let directed: boolean | undefined;
  // NetworkX declares one key for whole weights, and another for the rest.
  const weightKeys = new Set<string>();
  const usual: Pick<Edge, 'weight'> = {};
  let edge = usual;
  let isInWeightKey = false;
  /** Whose weight the text at this place is. */
  let weighed: typeof usual | null = null;
  // XML allows nothing before its declaration, but an editor may leave blank lines there.
  const body = text.trimStart();
  const linesAbove = text.slice(0, text.length - body.length).split('\n').length - 1;
  const fail = (reason: string, remedy: string): never => {
    throw declared.error(parser.line + linesAbove, reason, remedy);
  };
  const choice = (name: string, value: string | undefined, yes: string[], no: string[]): boolean => {
    const word = value?.trim().toLowerCase() ?? '';
    if (yes.includes(word) || no.includes(word)) return yes.includes(word);
    return fail(
      `${name} is ${value === undefined ? 'missing' : quote(value)}`,
      `Write ${name}="${yes[0]}" or "${no[0]}".`,
    );
  };

  parser.on('error', ({ message }) =>
    fail(`the XML is damaged: ${message.replace(/^\d+:\d+: |\.$/g, '')}`, WHOLE_FILE),
  );
  parser.on('closetag', () => {
    open.pop();
    weighed = null;
  });
  for (const event of ['text', 'cdata'] as const)
    parser.on(event, (part) => weighed && (weighed.weight = (weighed.weight ?? '') + part));
  parser.on('opentag', ({ name: qualified, attributes }) => {
    const name = qualified.slice(qualified.indexOf(':') + 1);
    const parent = open.at(-1);
    const line = parser.line + linesAbove;
    // Anything may be inside a <data> element.
    open.push(parent === 'data' || parent === 'key' ? parent : name);
    if (parent === 'key' && name === 'default' && isInWeightKey) weighed = Object.assign(usual, { weight: '' });
    if (parent === 'data' || parent === 'key') return;
    if (parent === undefined && name !== 'graphml') fail(`the XML is ${quote(name)}, not GraphML`, WHOLE_FILE);
    if (name === 'graph') {
      if (directed !== undefined) fail('a second or nested graph starts here', 'Keep one flat graph in a file.');
      directed = choice('edgedefault', attributes.edgedefault, ['directed'], ['undirected']);
    } else if (name === 'key') {
      const { id, 'attr.name': title = id, for: owner = 'all' } = attributes;
      isInWeightKey = /^weight$/i.test(title) && ['edge', 'all'].includes(owner);
      if (isInWeightKey) weightKeys.add(id);
    } else if (name === 'data') {
      if (parent === 'edge' && weightKeys.has(attributes.key)) weighed = Object.assign(edge, { weight: '' });
    } else if (name === 'hyperedge') {
      fail('a hyperedge is not a link', 'Replace it with edges between pairs of nodes.');
    } else if (name === 'node') {
      declared.node(line, attributes.id?.trim());
    } else if (name === 'edge') {
      const own = attributes.directed && choice('directed', attributes.directed, ['true', '1'], ['false', '0']);
      const [source, target] = [attributes.source?.trim(), attributes.target?.trim()];
      const link: Edge = { line, source, target, directed: own === '' ? undefined : own };
      declared.edge((edge = link));
    }
  });
  parser.write(body).close();
  if (directed === undefined) throw declared.error(1, 'the file has no <graph>', WHOLE_FILE);
  declared.finish('GraphML', directed, usual.weight);
}
