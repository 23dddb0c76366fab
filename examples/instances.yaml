# Each of 20 instances draws its own graph and data, so the intervals cover those as well as the noise.
name: instances
instances: 20
trials: 4
iterations: 600
graph: { kind: geometric, agents: 20 }
problem:
  kind: logistic
  regularization: 0.1
  data: { features: 5, centres: [-0.5, 0.5], partition: { kind: dirichlet, concentration: 1 } }
noise: { kind: minibatch, size: 1 }
step: { size: 0.05, decay: 0 }
algorithms: [dgd, gradient-tracking]
metrics: [agent-error]
figures: { sweepLabel: concentration of the Dirichlet partition }
sweep:
  problem.data.partition.concentration: [0.1, 1, 10]
