import { spansOf } from '../../support/rich-text.js';

/** Markup that is safe to put in a page. Anything else that goes into `markup` is escaped. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

export function markup(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.reduce((text, string, index) => text + markupOf(contents[index - 1]) + string));
}

/** Text with the figures' marks for subscripts and superscripts. */
export function rich(text: string): Html {
  return markup`${spansOf(text).map(({ text, position }) => (position === 'base' ? text : markup`<${position}>${text}</${position}>`))}`;
}

export type Column<Row> = [heading: string, cell: (row: Row) => Content];

/** A column that is empty in every row is left out, and so is a table without rows. */
export function table<Row>(rows: Row[], columns: Column<Row>[]): Content {
  const filled = columns
    .map(([heading, cell]) => ({ heading, cells: rows.map((row) => markupOf(cell(row))) }))
    .filter(({ cells }) => cells.some(Boolean));
  const head = filled.map(({ heading }) => markup`<th scope="col">${rich(heading)}</th>`);
  const body = rows.map(
    (_, row) => markup`<tr>${filled.map(({ cells }) => markup`<td>${new Html(cells[row] || '–')}</td>`)}</tr>\n`,
  );
  return (
    filled.length > 0 &&
    markup`<div class="table"><table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>\n`
  );
}

/** A section without a body is left out. */
export function section(heading: string, body: Content, introduction?: string): Content {
  if (markupOf(body) === '') return null;
  return markup`<section><h2>${heading}</h2>\n${introduction && markup`<p class="aside">${rich(introduction)}</p>`}${body}</section>\n`;
}

export function code(text: string): Html {
  return markup`<pre><code>${text}</code></pre>\n`;
}

/** As an image, a figure can neither run anything nor clash with another's ids. */
export function figure(svg: string, name: string, caption: string): Html {
  const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;
  return markup`<figure><img src="${source}" alt="Figure: ${name}"><figcaption>${rich(caption)} Files: <code>${name}.{svg,png,pdf,caption.txt}</code></figcaption></figure>\n`;
}

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; margin-bottom: 0.3rem; }
h2 { font-size: 1.25rem; margin: 2.2rem 0 0.6rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1rem; margin: 1.5rem 0 0.2rem; }
a { color: #005a8f; }
sub, sup { line-height: 0; }
.aside, figcaption { color: #505050; font-size: 0.9rem; margin: 0.2rem 0 0.6rem; }
figure { margin: 1.2rem 0; break-inside: avoid; }
img { max-width: 100%; zoom: 1.25; }
.table { overflow-x: auto; margin-bottom: 0.8rem; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.3rem 1.1rem 0.3rem 0; border-bottom: 1px solid #e2e2e2; max-width: 36rem; }
th { border-bottom-color: #777; vertical-align: bottom; }
code { font: 0.85rem/1.45 ui-monospace, monospace; }
pre { background: #f4f4f4; padding: 0.7rem; white-space: pre-wrap; }
summary { cursor: pointer; }
.claims table { width: 100%; }
.claims td:first-child { width: 13rem; min-width: 7rem; }
.claims td:nth-child(2) { width: 9rem; min-width: 6rem; }
.line { white-space: nowrap; }
.held { color: #00654a; }
.failed, .warning { color: #a03c00; }
`;

export function page(title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${new Html(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${body}</body>
</html>
`.markup;
}
