# In each round a link of a torus exists with probability 0.3, and the weights are those of that round's graph.
name: changing-graph
trials: 60
iterations: 1_000
firstIteration: 0
graph: { kind: torus, agents: 16 }
network: { presenceProbability: 0.3, symmetric: true }
start: zeros
problem:
  kind: logistic
  regularization: 0.05
  data: { file: data/points.csv, standardize: true, partition: by-label }
noise: none
step: { size: 0.1, decay: 0 }
algorithms: [dgd, gradient-tracking, add-opt, extra]
metrics: [agent-error]
statistics: { window: 10 }
