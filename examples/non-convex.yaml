# A logistic model with a regularizer that is not convex, so progress is measured by the norm of the gradient.
name: non-convex
iterations: 1_500
firstIteration: 0
graph: { kind: cycle, agents: 10 }
start: zeros
problem:
  kind: logistic
  regularizer: 0.05 * z**2 / (1 + z**2)
  data: { features: 20, centres: [-0.1, 0.1], variance: 0.5, partition: by-label }
noise: none
step: { size: 0.1, decay: 0 }
algorithms:
  - dgd
  - gradient-tracking
  - { kind: choco-sgd, compression: { kind: top-k, k: 5 } }
  - { kind: beer, compression: { kind: top-k, k: 5 } }
metrics: [gradient-norm]
statistics: { window: 10 }
