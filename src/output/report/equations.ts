import { type Case, groupBy } from '../../analysis/cases.js';
import { plain } from '../../support/rich-text.js';
import { code, type Content, markup, section } from './html.js';

/** Each rule once, under the labels that ran it, with the values that its options had. */
export function equationsSection(cases: Case[]): Content {
  const ruled = cases.flatMap(({ algorithms }) =>
    algorithms.flatMap(({ label, rule }) => (rule ? [{ label, ...rule }] : [])),
  );
  const parts = groupBy(ruled, ({ equations }) => equations).map((group) => {
    const labels = [...new Set(group.map(({ label }) => plain(label)))];
    const settings = groupBy(group, ({ label }) => label).flatMap((runs) => {
      const values = Object.keys(runs[0].options).map(
        (name) => `${name} = ${[...new Set(runs.map(({ options }) => options[name]))].join(' or ')}`,
      );
      return values.length > 0 ? [`${plain(runs[0].label)} ran with ${values.join(', ')}. `] : [];
    });
    return markup`<h3>${labels.join(', ')}</h3>${settings.length > 0 && markup`<p class="aside">${settings}</p>`}${code(group[0].equations)}`;
  });
  return section(
    'Equations',
    parts,
    'Each rule says what one agent does: at the start, and in a round in which it wakes or sleeps.',
  );
}
