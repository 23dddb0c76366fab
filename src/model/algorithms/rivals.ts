// The methods that were made for faulty networks too, or are the usual yardstick there. Their rules are in rules/.
import { describeAlgorithm } from './descriptor.js';

export const GRADIENT_PUSH = describeAlgorithm({
  name: 'gradient-push',
  citation: String.raw`@article{nedic2016stochastic,
  author  = {Nedi{\'c}, Angelia and Olshevsky, Alex},
  title   = {Stochastic Gradient-Push for Strongly Convex Functions on Time-Varying Directed Graphs},
  journal = {IEEE Transactions on Automatic Control},
  volume  = {61},
  pages   = {3936--3947},
  year    = {2016},
  doi     = {10.1109/TAC.2016.2529285}
}`,
  keys: ['step', 'sleep'],
  solves: 'objective',
  mass: 'lossy',
  pushSum: true,
  keepsMeanBy: 'mass',
  hasRule: true,
  shiftInvariant: true,
});

export const DSGD = describeAlgorithm({
  name: 'DSGD',
  citation: `@inproceedings{lian2017can,
  author    = {Lian, Xiangru and Zhang, Ce and Zhang, Huan and Hsieh, Cho-Jui and Zhang, Wei and Liu, Ji},
  title     = {Can Decentralized Algorithms Outperform Centralized Algorithms? {A} Case Study for
               Decentralized Parallel Stochastic Gradient Descent},
  booktitle = {Advances in Neural Information Processing Systems},
  volume    = {30},
  year      = {2017}
}`,
  keys: ['step'],
  solves: 'objective',
  needsWeights: 'doubly-stochastic',
  needsUndirected: true,
  keepsMeanBy: 'weights',
  hasRule: true,
  shiftInvariant: true,
});

export const R_FAST = describeAlgorithm({
  name: 'R-FAST',
  citation: `@misc{zhu2023rfast,
  author = {Zhu, Zehan and Tian, Ye and Huang, Yan and Xu, Jinming and He, Shibo},
  title  = {{R-FAST}: Robust Fully-Asynchronous Stochastic Gradient Tracking over General Topology},
  year   = {2023},
  eprint = {2307.11617},
  archivePrefix = {arXiv}
}`,
  keys: ['step'],
  solves: 'objective',
  mass: 'robust',
  tracksGradient: true,
  hasRule: true,
  shiftInvariant: true,
});
