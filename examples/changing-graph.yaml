# In each round a link of a torus exists with probability 0.3, and the weights are those of that round's graph.
name: changing-graph
trials: 60
iterations: 150
firstIteration: 0
graph: { kind: torus, agents: 16 }
network: { presenceProbability: 0.3, symmetric: true }
start: zeros
problem:
  kind: logistic
  regularization: 0.05
  data: { file: data/points.csv, standardize: true, partition: by-label }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: dgd, tune: &steps { step.size: [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10] } }
  - { kind: gradient-tracking, tune: *steps }
  - { kind: push-pull, tune: *steps }
metrics: [agent-error]
statistics: { window: 2 }
