# Lasso: least squares with an L1 penalty, which the methods meet through their proximal step.
name: lasso
iterations: 400
firstIteration: 0
graph: { kind: random, agents: 10, linkProbability: 0.4, undirected: true }
start: zeros
problem:
  kind: least-squares
  l1: 0.05
  penalizeIntercept: false
  data: { features: 40, pointsPerAgent: 10, centres: [-0.1, 0.1], variance: 1 }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: dgd, tune: &steps { step.size: [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5] } }
  - { kind: extra, tune: *steps }
  - { kind: exact-diffusion, tune: *steps }
metrics: [agent-error]
statistics: { window: 2 }
