# Methods that reach z* with a constant step, each with the best step of a grid, beside DGD, which stalls.
name: exact-methods
trials: 20 # Nothing here is random, so one trial is simulated and stands for all.
iterations: 500
firstIteration: 0
graph: { kind: random, agents: 20, linkProbability: 0.3, undirected: true }
weights: metropolis
start: zeros
problem:
  kind: logistic
  regularization: 1e-3
  data: { file: data/points.csv, standardize: true, partition: shuffled }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: dgd, tune: { step.size: [0.1, 0.2, 0.5, 1, 2] } }
  - { kind: gradient-tracking, tune: &steps { step.size: [0.25, 0.5, 1, 2, 4, 8, 16] } }
  - { kind: extra, tune: *steps }
  - { kind: exact-diffusion, tune: *steps }
  - { kind: add-opt, tune: *steps }
  - { kind: push-pull, tune: *steps }
metrics: [gap, bits]
statistics: { window: 10 }
figures: { target: 1e-8, yRange: [1e-14, 1] }
