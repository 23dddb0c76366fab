# An objective of your own: robust regression with Huber's loss, of one column on two others.
name: huber
trials: 100
iterations: 5000
graph: { kind: exponential, agents: 8 }
network: { lossProbability: 0.3, maxLosses: 3, maxDelay: 3 }
problem:
  loss: where(abs(score - target) < δ, (score - target)**2 / 2, δ * (abs(score - target) - δ / 2))
  options: { δ: 0.5 }
  regularization: 0.1
  data: { file: data/points.csv, label: weight, columns: [width, height] }
noise: { kind: minibatch, size: 5 }
metrics: [gap]
