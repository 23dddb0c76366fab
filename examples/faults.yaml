# Which methods survive loss, delay and sleep. All take a constant step, and minibatches of 10 rows.
name: faults
trials: 20
iterations: 2_000
firstIteration: 0
graph: { kind: random, agents: 10, linkProbability: 0.4, undirected: true }
start: zeros
problem:
  kind: logistic
  regularization: 1e-2
  data: { file: data/points.csv, standardize: true, partition: shuffled }
noise: { kind: minibatch, size: 10 }
step: { size: 0.1, decay: 0 }
algorithms:
  - rasgp
  # Most of the gradient that r-fast tracks is in flight, so it needs a longer step for the same speed.
  - { kind: r-fast, step: { size: 1 } }
  - dgd
  - gradient-tracking
  - extra
  - add-opt
metrics: [gap]
statistics: { window: 40 }
figures: { target: 1e-2 }
sweep:
  network:
    - {}
    - { lossProbability: 0.3, maxLosses: 3 }
    - { maxDelay: 3 }
    - { wakeProbability: 0.5, maxWakeGap: 3 }
