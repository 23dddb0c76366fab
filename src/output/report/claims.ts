import { ROUNDS_TO_REFUTE } from '../../paper/evidence.js';
import type { Finding, JudgedClaim } from '../../paper/findings.js';
import { formatNumber } from '../../support/numbers.js';
import { type Content, markup, rich, section, table } from './html.js';

const METHOD = `Brackets hold 95% intervals of medians of batch means; a ratio’s joins the worst ends of two. One value is higher or lower than another only if their intervals do not overlap. Whatever meets neither side of a criterion is too close to tell, and a run of under ${formatNumber(ROUNDS_TO_REFUTE)} rounds refutes nothing. The paper gives no criteria, so these are this program’s.`;

function verdictCell({ verdict, altered }: Finding): Content {
  const look = verdict === 'held' ? 'held' : verdict === 'did not hold' ? 'failed' : '';
  return markup`<strong class="${look}">${verdict}</strong>${altered && markup`<br>with settings that are not the paper’s`}`;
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
