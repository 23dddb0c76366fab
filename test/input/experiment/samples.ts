/** Experiments that the parser and the JSON Schema must both accept. */
export const VALID = [
  {},
  { $schema: './schema.json', name: 'x', network: null, sweep: null },
  { graph: 'star', noise: 'none', problem: 'logistic', algorithms: ['dsgd', 'r-fast'] },
  { graph: { agents: 3 }, noise: { width: 1 }, problem: { penalty: 1, data: { variance: 2, partition: 'shuffled' } } },
  { graph: { file: 'a.gml', component: 'largest' }, problem: { data: { file: 'a.csv', partition: { column: 1 } } } },
  { graph: { kind: 'sequence', graphs: ['cycle', { links: [[0, 'b']] }, { file: 'a' }] } },
  { network: { wakeProbability: [0.5, 1], maxWakeGap: 'unbounded', maxLosses: null, delayWeights: [1, 2] } },
  { network: { lossProbability: { links: [{ from: 0, to: 1, probability: 0.5 }] } } },
  { problem: { kind: 'average', values: [[1], [2]] }, algorithms: ['raps', { kind: 'perturbed-raps' }] },
  { problem: { module: 'f.js', options: { a: [{ b: null }] } }, algorithms: [{ module: 'a.js', step: { size: 1 } }] },
  { statistics: { window: 'log' }, sweep: { 'graph.agents': [3, 4], network: { maxLosses: [1, 'unbounded'] } } },
];

/** And both refuse. */
export const INVALID = [
  { trails: 1 },
  { graph: { agnts: 3 } },
  { graph: 'cylce' },
  { graph: 'file' },
  { graph: { linkProbability: 0.5 } },
  { graph: { kind: 'sequence', graphs: [{ fiel: 'a' }] } },
  { network: { lossProbability: 30 } },
  { problem: { data: { file: 'a', standardise: true } } },
  { problem: { data: { partition: { concentration: 1 } } } },
  { algorithms: [{ label: 'a' }] },
  { algorithms: [{ kind: 'dsgd', sleep: 'skip' }] },
  { algorithms: [null] },
  { trials: null },
  { sweep: { seed: 1 } },
];
