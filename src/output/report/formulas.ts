import type { Case } from '../../analysis/cases.js';
import { plain } from '../../support/rich-text.js';
import { code, type Content, markup, section } from './html.js';

/** The loss, the regularizer and the metrics that were written as formulas, each in full. */
export function formulasSection(cases: Case[]): Content {
  const problems = cases.map(({ experiment }) => experiment.problem);
  const written: [heading: string, formulas: string[]][] = [
    ['The loss of one row', problems.flatMap((problem) => ('loss' in problem ? problem.loss : []))],
    [
      'The regularizer of one component',
      problems.flatMap((problem) => ('regularizer' in problem && problem.regularizer) || []),
    ],
    ...cases[0].experiment.metrics
      .filter((metric) => typeof metric !== 'string')
      .map(({ label, formula }): [string, string[]] => [`The metric ${plain(label)}`, [formula]]),
  ];
  return section(
    'Formulas',
    written.map(([heading, all]) => all.length > 0 && markup`<h3>${heading}</h3>${[...new Set(all)].map(code)}`),
  );
}
