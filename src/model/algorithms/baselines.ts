// The methods that this field's papers compare with. Their rules are in rules/, and but for ADMM their theory assumes no faults.
import { describeAlgorithm } from './descriptor.js';
import { GRADIENT_PUSH } from './rivals.js';

const BASELINE = { solves: 'objective', hasRule: true, assumesNoFaults: true, shiftInvariant: true } as const;
/** With a constant step and exact gradients, these converge linearly to z* itself. */
const EXACT = { ...BASELINE, tracksGradient: true } as const;
/** Rounding must not break the ties among equal components, which `top-k` settles by their order. */
const COMPRESSED = {
  needsWeights: 'symmetric',
  shiftInvariant: false,
  keys: ['step', 'options', 'compression'],
} as const;

function cite(
  type: 'article' | 'inproceedings',
  key: string,
  author: string,
  title: string,
  venue: string,
  year: number,
): string {
  const fields = { author, title, [type === 'article' ? 'journal' : 'booktitle']: venue, year };
  return `@${type}{${key},\n${Object.entries(fields)
    .map(([name, value]) => `  ${name} = {${value}}`)
    .join(',\n')}\n}`;
}

const NEURIPS = 'Advances in Neural Information Processing Systems';
const TAC = 'IEEE Transactions on Automatic Control';
const SIOPT = 'SIAM Journal on Optimization';
const ICML = 'International Conference on Machine Learning';

export const BASELINES = {
  dgd: describeAlgorithm({
    ...BASELINE,
    name: 'DGD',
    bearsChange: true,
    citation: cite(
      'article',
      'nedic2009distributed',
      String.raw`Nedi{\'c}, Angelia and Ozdaglar, Asuman`,
      'Distributed Subgradient Methods for Multi-Agent Optimization',
      TAC,
      2009,
    ),
    keys: ['step'],
    needsWeights: 'doubly-stochastic',
    keepsMeanBy: 'weights',
  }),
  'gradient-tracking': describeAlgorithm({
    ...EXACT,
    name: 'gradient tracking',
    bearsChange: true,
    citation: cite(
      'article',
      'nedic2017achieving',
      String.raw`Nedi{\'c}, Angelia and Olshevsky, Alex and Shi, Wei`,
      'Achieving Geometric Convergence for Distributed Optimization over Time-Varying Graphs',
      SIOPT,
      2017,
    ),
    keys: ['step'],
    needsWeights: 'doubly-stochastic',
  }),
  extra: describeAlgorithm({
    ...EXACT,
    name: 'EXTRA',
    citation: cite(
      'article',
      'shi2015extra',
      'Shi, Wei and Ling, Qing and Wu, Gang and Yin, Wotao',
      '{EXTRA}: An Exact First-Order Algorithm for Decentralized Consensus Optimization',
      SIOPT,
      2015,
    ),
    keys: ['step'],
    needsWeights: 'symmetric',
  }),
  'exact-diffusion': describeAlgorithm({
    ...EXACT,
    name: 'exact diffusion',
    citation: cite(
      'article',
      'yuan2019exact',
      'Yuan, Kun and Ying, Bicheng and Zhao, Xiaochuan and Sayed, Ali H.',
      'Exact Diffusion for Distributed Optimization and Learning---Part {I}: Algorithm Development',
      'IEEE Transactions on Signal Processing',
      2019,
    ),
    keys: ['step'],
    needsWeights: 'symmetric',
  }),
  'add-opt': describeAlgorithm({
    ...EXACT,
    name: 'ADD-OPT',
    pushSum: true,
    citation: cite(
      'article',
      'xi2018addopt',
      'Xi, Chenguang and Xin, Ran and Khan, Usman A.',
      '{ADD-OPT}: Accelerated Distributed Directed Optimization',
      TAC,
      2018,
    ),
    keys: ['step'],
  }),
  'push-pull': describeAlgorithm({
    ...EXACT,
    name: 'Push-Pull',
    citation: cite(
      'article',
      'pu2021pushpull',
      String.raw`Pu, Shi and Shi, Wei and Xu, Jinming and Nedi{\'c}, Angelia`,
      'Push--Pull Gradient Methods for Distributed Optimization in Networks',
      TAC,
      2021,
    ),
    keys: ['step'],
  }),
  'choco-sgd': describeAlgorithm({
    ...BASELINE,
    ...COMPRESSED,
    name: 'Choco-SGD',
    citation: cite(
      'inproceedings',
      'koloskova2019decentralized',
      'Koloskova, Anastasia and Stich, Sebastian U. and Jaggi, Martin',
      'Decentralized Stochastic Optimization and Gossip Algorithms with Compressed Communication',
      ICML,
      2019,
    ),
    keepsMeanBy: 'weights',
  }),
  beer: describeAlgorithm({
    ...EXACT,
    ...COMPRESSED,
    name: 'BEER',
    citation: cite(
      'inproceedings',
      'zhao2022beer',
      String.raw`Zhao, Haoyu and Li, Boyue and Li, Zhize and Richt{\'a}rik, Peter and Chi, Yuejie`,
      '{BEER}: Fast {$O(1/T)$} Rate for Decentralized Nonconvex Optimization with Communication Compression',
      NEURIPS,
      2022,
    ),
  }),
  'local-sgd': describeAlgorithm({
    ...BASELINE,
    name: 'local SGD',
    bearsChange: true,
    citation: cite(
      'inproceedings',
      'koloskova2020unified',
      'Koloskova, Anastasia and Loizou, Nicolas and Boreiri, Sadra and Jaggi, Martin and Stich, Sebastian U.',
      'A Unified Theory of Decentralized {SGD} with Changing Topology and Local Updates',
      ICML,
      2020,
    ),
    keys: ['step', 'options'],
    needsWeights: 'doubly-stochastic',
  }),
  'prox-skip': describeAlgorithm({
    ...EXACT,
    name: 'ProxSkip',
    citation: cite(
      'inproceedings',
      'mishchenko2022proxskip',
      String.raw`Mishchenko, Konstantin and Malinovsky, Grigory and Stich, Sebastian U. and Richt{\'a}rik, Peter`,
      '{ProxSkip}: Yes! Local Gradient Steps Provably Lead to Communication Acceleration! Finally!',
      ICML,
      2022,
    ),
    keys: ['step', 'options'],
    chances: ['probability'],
    needsWeights: 'symmetric',
  }),
  sgp: describeAlgorithm({
    ...BASELINE,
    name: 'SGP',
    citation: GRADIENT_PUSH.citation,
    keys: ['step'],
    bearsChange: true,
    pushSum: true,
    keepsMeanBy: 'weights',
  }),
  'push-saga': describeAlgorithm({
    ...EXACT,
    name: 'Push-SAGA',
    citation: cite(
      'article',
      'qureshi2022pushsaga',
      'Qureshi, Muhammad I. and Xin, Ran and Kar, Soummya and Khan, Usman A.',
      '{Push-SAGA}: A Decentralized Stochastic Algorithm with Variance Reduction over Directed Graphs',
      'IEEE Control Systems Letters',
      2022,
    ),
    keys: ['step'],
    gradient: { kind: 'saga' },
    pushSum: true,
  }),
  'relay-sgd': describeAlgorithm({
    ...BASELINE,
    name: 'RelaySGD',
    citation: cite(
      'inproceedings',
      'vogels2021relaysum',
      'Vogels, Thijs and He, Lie and Koloskova, Anastasia and Karimireddy, Sai Praneeth and Lin, Tao and Stich, Sebastian U. and Jaggi, Martin',
      '{RelaySum} for Decentralized Deep Learning on Heterogeneous Data',
      NEURIPS,
      2021,
    ),
    keys: ['step'],
    needsTree: true,
  }),
  admm: describeAlgorithm({
    name: 'relaxed ADMM',
    citation: cite(
      'article',
      'bastianello2021asynchronous',
      'Bastianello, Nicola and Carli, Ruggero and Schenato, Luca and Todescato, Marco',
      'Asynchronous Distributed Optimization over Lossy Networks via Relaxed {ADMM}: Stability and Linear Convergence',
      TAC,
      2021,
    ),
    keys: ['step', 'options'],
    solves: 'objective',
    hasRule: true,
  }),
};
