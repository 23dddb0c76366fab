import { casesOf } from '../../analysis/cases.js';
import type { Result, Summary } from '../../analysis/result.js';
import { ALGORITHMS, descriptorOf } from '../../model/algorithms/catalog.js';
import { PAPER_FIGURES } from '../../paper/experiments.js';
import { departuresOf, judgeReproduction, judgeRun, type NamedResult } from '../../paper/findings.js';
import { formatNumber } from '../../support/numbers.js';
import { plain } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { describeAudit } from '../audit.js';
import { subtitleOf, valueText } from '../figures/describe.js';
import { claimsSection, verdictsTable } from './claims.js';
import { equationsSection } from './equations.js';
import { formulasSection } from './formulas.js';
import { code, type Content, figure, markup, page, rich, section, table } from './html.js';
import { methodsSection, targetSection, tuningSection } from './methods.js';
import { overviewSection, symbolsNote, tallyOf } from './overview.js';
import { replayOf } from './replay.js';
import {
  messagesSection,
  networkSection,
  parametersSection,
  resultsSection,
  spikesSection,
  theorySection,
} from './tables.js';

export interface DrawnFigure {
  name: string;
  caption: string;
  svg: string;
}

function figures(drawn: DrawnFigure[], prefix = ''): Content {
  return drawn.map(({ svg, name, caption }) => figure(svg, prefix + name, caption));
}

/** BibTeX for the methods that were run. The RASGP paper is always there, since the network's model is its own. */
function bibtexOf(results: Result[]): string {
  const algorithms = results.flatMap(({ summary }) => summary.cases.flatMap((one) => one.algorithms));
  const cited = [ALGORITHMS.rasgp, ...algorithms.map(descriptorOf)];
  return [...new Set(cited.flatMap(({ citation }) => citation ?? []))].join('\n\n');
}

function provenance(summary: Summary): string {
  const { version, backend, seconds } = summary;
  const duration = (time: number): string => `${formatNumber(time, 2)} s`;
  const hardware = backend.adapter ?? counted(backend.threads, 'thread');
  return `Simulated by rasgp ${version} in ${duration(seconds.simulation)} (${backend.name}, ${backend.precision}, ${hardware}).${describeAudit(summary, duration)}`;
}

function notesList({ notes }: Summary, level: 'info' | 'warning'): Content {
  const items = notes.filter((note) => note.level === level).map(({ text }) => markup`<li>${text}</li>\n`);
  return items.length > 0 && markup`<ul class="${level}">${items}</ul>`;
}

export function runPage(result: Result, drawn: DrawnFigure[]): string {
  const { summary } = result;
  const cases = casesOf(result);
  const replay = replayOf(summary, cases);
  const judged = judgeRun(result);
  return page(plain(summary.experiment.name), [
    markup`<p class="aside">${rich(subtitleOf(cases).join(' · '))}<br>${rich(provenance(summary))}</p>\n`,
    overviewSection(summary, cases, judged),
    section('Warnings', notesList(summary, 'warning')),
    section('Figures', figures(drawn)),
    methodsSection(cases),
    resultsSection(cases),
    targetSection(summary, cases),
    tuningSection(cases),
    theorySection(cases),
    claimsSection(judged, 'These are the claims that this run can test, judged in its own setting.'),
    formulasSection(cases),
    equationsSection(cases),
    networkSection(cases),
    messagesSection(cases),
    spikesSection(cases, replay),
    section('Notes', notesList(summary, 'info')),
    parametersSection(summary),
    section('To repeat it', code(replay.run), replay.runAdvice),
    section('References', code(bibtexOf([result]))),
  ]);
}

async function experimentSection(named: NamedResult, drawn: DrawnFigure[]): Promise<Content> {
  const { name, result } = named;
  const shown = (value: unknown): Content => (value === undefined ? null : plain(valueText(value), 200));
  const departures = table(await departuresOf(named), [
    ['changed key', ({ key }) => markup`<code>${key}</code>`],
    ['in a full reproduction', ({ paper }) => shown(paper)],
    ['here', ({ here }) => shown(here)],
  ]);
  const details = markup`<a href="${encodeURIComponent(name)}/report.html">Its own report</a> has every figure, table and parameter.`;
  return section(name, [
    markup`<p class="aside">${rich(provenance(result.summary))} ${details}</p>\n`,
    notesList(result.summary, 'warning'),
    figures(drawn, `${name}/`),
    departures,
  ]);
}

export async function reproductionPage(
  results: (NamedResult & { drawn: DrawnFigure[] })[],
  command: string | null,
): Promise<string> {
  const judged = await judgeReproduction(results);
  const findings = judged.flatMap((one) => one.findings);
  const missing = PAPER_FIGURES.filter((name) => !results.some((one) => one.name === name));
  return page('A reproduction of the RASGP paper', [
    markup`<p>${findings.length} tests of the paper’s ${judged.length} claims (${tallyOf(judged)}).
${missing.length > 0 && `These experiments were not run: ${missing.join(', ')}.`}
${findings.some(({ altered }) => altered) && markup`<strong class="warning">Some settings are not the paper’s.</strong>`}
The data and the random graph are drawn afresh by the paper’s recipe, so the numbers are not expected to equal its own.</p>\n`,
    verdictsTable(judged),
    symbolsNote(results.flatMap(({ result }) => casesOf(result))),
    await Promise.all(results.map((one) => experimentSection(one, one.drawn))),
    claimsSection(judged, 'These are from its results section, reworded.'),
    section('To repeat it', command !== null && code(command)),
    section('References', code(bibtexOf(results.map(({ result }) => result)))),
  ]);
}
