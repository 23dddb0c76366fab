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
step: { size: 0.05, decay: 0 }
algorithms: [dgd, extra, exact-diffusion]
metrics:
  - agent-error
  - { label: zeros in an estimate, formula: 'mean(dot(z == 0, 1))' }
statistics: { window: 2 }
