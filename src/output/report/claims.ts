import { groupBy } from '../../analysis/cases.js';
import { ROUNDS_TO_REFUTE } from '../../paper/evidence.js';
import type { Finding, JudgedClaim } from '../../paper/findings.js';
import { formatNumber } from '../../support/numbers.js';
import { sub } from '../../support/rich-text.js';
import { type Content, markup, rich, section, table } from './html.js';

const METHOD = `E${sub('dist')} is the squared error of RASGP’s mean estimate, and E${sub('c')} is that of centralized SGD. Brackets hold 95% intervals of medians of batch means. The interval of a ratio runs from the lowest to the highest quotient that its two intervals allow. One value is higher or lower than another only if their intervals do not overlap. Whatever meets neither side of a criterion is too close to tell, and a run of under ${formatNumber(ROUNDS_TO_REFUTE)} rounds refutes nothing. A verdict on one draw of the data may go another way on the next; with the key “instances”, each batch has a draw of its own, and the intervals cover them. The paper gives no criteria, so these are this program’s.`;

/** A line for each claim, with how many of its tests came to each verdict. */
export function verdictsTable(judged: JudgedClaim[]): Content {
  const counts = ({ findings }: JudgedClaim): string =>
    groupBy(findings, ({ verdict }) => verdict)
      .map((group) => group[0].verdict + (findings.length > 1 ? ` in ${group.length} of ${findings.length}` : ''))
      .join('; ');
  const draws = ({ findings }: JudgedClaim): string =>
    [...new Set(findings.flatMap((one) => one.draws ?? []))].join('; ');
  return table(judged, [
    ['claim', ({ claim }) => claim.statement],
    ['verdict of its tests', counts],
    ['resting on', draws],
  ]);
}

function verdictCell({ verdict, altered, draws }: Finding): Content {
  const look = verdict === 'held' ? 'held' : verdict === 'did not hold' ? 'failed' : '';
  return markup`<strong class="${look}">${verdict}</strong>${draws && markup`<br>on ${draws}`}${altered && markup`<br>with settings that are not the paper’s`}`;
}

export function claimsSection(judged: JudgedClaim[], scope: string): Content {
  const claims = judged.map(({ claim, findings }) => {
    const rows = table(findings, [
      ['experiment', ({ names }) => names.join(' and ')],
      ['verdict', verdictCell],
      ['measured', ({ measured }) => rich(`${measured.replaceAll(' = ', '\u00A0=\u00A0')}.`)],
    ]);
    return markup`<h3>${claim.statement}</h3><p class="aside">${rich(claim.criterion)}</p><div class="claims">${rows}</div>`;
  });
  return section('The paper’s claims', claims, `${scope} ${METHOD}`);
}
