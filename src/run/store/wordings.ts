// A job's id hashes its rule as it was written. So that a comment is no change, a folder remembers how each rule was
// worded, and a job that it has under another wording keeps that id.
import { join } from 'node:path';
import type { AlgorithmSpec } from '../../input/experiment/schema.js';
import { ruleOf } from '../../model/algorithms/rule.js';
import { tokenize } from '../../rules/tokens.js';
import { sha256 } from '../../support/sha256.js';
import { type Plan, withIds } from '../plan-types.js';
import { jobIds } from './identity.js';
import { copyPath } from './inputs.js';
import { knownJobs, type Manifest, type Wording, type Wordings } from './manifest.js';
import { readIfPresent } from './record.js';

function meaningOf(text: string): string {
  const lines = tokenize({ place: 'rule', text });
  return sha256(JSON.stringify(lines.map(({ indent, tokens }) => [indent, ...tokens.map((token) => token.text)])));
}

function wordingOf(entry: AlgorithmSpec): Wording | null {
  return 'rule' in entry ? { sha256: entry.sha256! } : 'equations' in entry ? { equations: entry.equations } : null;
}

function add(wordings: Wordings, meaning: string, wording: Wording): void {
  const known = wordings[meaning] ?? [];
  if (!known.some((one) => JSON.stringify(one) === JSON.stringify(wording))) wordings[meaning] = [...known, wording];
}

export function joinWordings(...all: (Wordings | undefined)[]): Wordings {
  const joined: Wordings = {};
  for (const [meaning, list] of all.flatMap((one) => Object.entries(one ?? {})))
    for (const wording of list) add(joined, meaning, wording);
  return joined;
}

async function rulesInSummary(folder: string): Promise<string[]> {
  const summary = String(await readIfPresent(join(folder, 'summary.json')));
  const texts = new Set(summary.match(/(?<="equations": )"(?:[^"\\\n]|\\["\\/bfnrt]|\\u[0-9a-f]{4})*"/g));
  return Array.from(texts, (text) => JSON.parse(text) as string).flatMap((text) => [
    text,
    text.replaceAll('\n', '\r\n'),
  ]);
}

/** Before 0.3.0 none were noted, but a rule's file may be found in the summary, or among a shard's inputs. */
async function recoverWordings(folder: string, { experiment }: Manifest): Promise<Wordings> {
  const wordings: Wordings = {};
  for (const entry of experiment.algorithms) {
    if ('equations' in entry) add(wordings, meaningOf(entry.equations), wordingOf(entry)!);
    if (!('rule' in entry) || !entry.sha256) continue;
    const copy = await readIfPresent(copyPath(folder, entry.rule, entry.sha256));
    const text = [String(copy), ...(await rulesInSummary(folder))].find((one) => sha256(one) === entry.sha256);
    if (text !== undefined) add(wordings, meaningOf(text), wordingOf(entry)!);
  }
  return wordings;
}

/** The plan with the ids that the folder has for its rules, and the wordings to note. */
export async function withStoredIds(
  plan: Plan,
  folder: string,
  stored: Manifest | null,
): Promise<{ plan: Plan; wordings: Wordings }> {
  const wordings = stored ? { ...(stored.wordings ?? (await recoverWordings(folder, stored))) } : {};
  const known = stored && knownJobs(stored);
  const meanings = new Map<string, string>();
  const ids = plan.cases.map((planned) =>
    planned.jobs.map(({ id, simulation }, column) => {
      const { experiment } = planned;
      const entry = experiment.algorithms[column];
      const wording = wordingOf(entry);
      if (!wording) return id;
      const { text } = ruleOf(simulation.algorithm)!;
      if (!meanings.has(text)) meanings.set(text, meaningOf(text));
      const meaning = meanings.get(text)!;
      const idWith = (other: Wording): string =>
        jobIds({
          ...planned,
          experiment: { ...experiment, algorithms: experiment.algorithms.with(column, { ...entry, ...other }) },
        })[column];
      const earlier = known && !known.has(id) && wordings[meaning]?.map(idWith).find((one) => known.has(one));
      if (!earlier) add(wordings, meaning, wording);
      return earlier || id;
    }),
  );
  return { plan: withIds(plan, ids), wordings };
}
