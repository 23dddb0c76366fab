import { type AlgorithmKind, kindsWhere } from '../model/algorithms/catalog.js';
import { builtInRule } from '../model/algorithms/rule.js';
import { InputError } from '../support/errors.js';
import { listed, quote } from '../support/wording.js';

export function ruleCommand(kind: string): void {
  const kinds = kindsWhere(({ hasRule }) => hasRule);
  if (!kinds.includes(kind as AlgorithmKind)) {
    throw new InputError(
      'rule',
      `no built-in rule is called ${quote(kind)}`,
      `Choose ${listed(kinds, 'or', Infinity)}.`,
    );
  }
  process.stdout.write(builtInRule(kind as AlgorithmKind).text);
}
