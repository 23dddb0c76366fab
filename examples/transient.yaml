# How long does RASGP take to come within a factor of 2 of its plateau, and how does that grow with n?
# Each seed and size draws its own data. The summary fits an exponent for each seed and kind of graph.
name: transient
trials: 1000
iterations: 30000
algorithms: [rasgp]
statistics: { window: log }
sweep:
  graph.kind: [cycle, random-regular]
  seed: [1, 2, 3]
  graph.agents: [8, 16, 32, 64, 128]
