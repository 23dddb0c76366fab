# Three methods that were made for lost messages, with exact gradients, when 30% of the messages are lost.
name: admm
trials: 60
iterations: 150
firstIteration: 0
graph: { kind: random, agents: 10, linkProbability: 0.4, undirected: true }
network: { lossProbability: 0.3, maxLosses: 3 }
start: zeros
problem:
  kind: logistic
  regularization: 0.05
  data: { file: data/points.csv, standardize: true, partition: by-label }
noise: none
algorithms:
  - { kind: admm, step: { size: 0.5, decay: 0 }, options: { rho: 0.1, steps: 10 } }
  - { kind: rasgp, tune: { step.size: [2, 5, 10, 20, 50] } }
  - { kind: r-fast, step: { decay: 0 }, tune: { step.size: [0.5, 1, 2, 5, 10, 20] } }
metrics: [agent-error, messages, epochs]
statistics: { window: 2 }
figures: { x: messages, xScale: linear, target: 1e-2 }
