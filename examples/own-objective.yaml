# RASGP and centralized SGD on an objective that is a module. Its optimum is solved from its gradients.
name: own-objective
trials: 100
iterations: 5000
graph: { kind: exponential, agents: 8 }
network: { lossProbability: 0.3, maxLosses: 3, maxDelay: 3 }
problem: { module: ./uneven-bowls.js, options: { mu: [0.2, 0.5, 1, 1, 2, 3, 3, 6] } }
noise: { kind: gaussian, sd: 1 }
statistics: { batches: 10 }
