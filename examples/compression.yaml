# What compression saves: the gap against the bits that all the agents have sent.
name: compression
trials: 20
iterations: 2_000
firstIteration: 0
graph: { kind: cycle, agents: 10 }
start: zeros
problem:
  kind: logistic
  regularization: 1e-2
  data: { features: 60, centres: [-0.1, 0.1], variance: 0.1, partition: shuffled }
noise: none
step: { decay: 0 }
algorithms:
  - { kind: gradient-tracking, tune: { step.size: [0.25, 0.5, 1, 2] } }
  - kind: beer
    label: BEER, top-12
    compression: { kind: top-k, k: 12 }
    tune: &both { step.size: [0.1, 0.3, 1], options.gamma: [0.1, 0.3, 0.9] }
  - { kind: beer, label: 'BEER, sign', compression: sign, tune: *both }
  - { kind: choco-sgd, label: 'Choco-SGD, top-12', compression: { kind: top-k, k: 12 }, tune: *both }
metrics: [gap, accuracy, bits]
statistics: { window: 20 }
figures: { x: bits, target: 1e-6 }
