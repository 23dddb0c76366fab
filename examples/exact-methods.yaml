# Methods that reach z* with a constant step, each with the best step of one grid, beside DGD, which stalls.
name: exact-methods
iterations: 500
firstIteration: 0
graph: { kind: random, agents: 20, linkProbability: 0.3, undirected: true }
weights: metropolis
start: zeros
problem:
  kind: logistic
  regularization: 0.02
  # Most agents hold one class alone, which is what makes DGD stall.
  data: { features: 20, centres: [0.4, 0.6], variance: 0.25, partition: by-label }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: dgd, tune: &steps { step.size: [0.05, 0.1, 0.2, 0.5, 1, 2] } }
  - { kind: gradient-tracking, tune: *steps }
  - { kind: extra, tune: *steps }
  - { kind: exact-diffusion, tune: *steps }
  - { kind: add-opt, tune: *steps }
  - { kind: push-pull, tune: *steps }
metrics: [gap]
statistics: { window: 5 }
figures: { target: 1e-4 }
