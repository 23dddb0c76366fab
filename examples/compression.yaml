# What compression saves: the gap against the bits that all the agents have sent.
name: compression
iterations: 1_000
firstIteration: 0
graph: { kind: cycle, agents: 10 }
start: zeros
problem:
  kind: logistic
  regularization: 0.02
  data: { features: 100, centres: [0.2, 0.25], variance: 0.1, partition: shuffled }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: gradient-tracking, tune: &steps { step.size: [0.05, 0.1, 0.2, 0.5, 1, 2] } }
  - { kind: beer, label: BEER top-12, compression: { kind: top-k, k: 12 }, options: { gamma: 0.3 }, tune: *steps }
  - { kind: beer, label: BEER sign, compression: sign, options: { gamma: 0.6 }, tune: *steps }
  - { kind: choco-sgd, compression: sign, options: { gamma: 0.6 }, tune: *steps }
metrics: [gap, bits]
statistics: { window: 10 }
figures: { x: bits, xScale: log, target: 1e-3 }
