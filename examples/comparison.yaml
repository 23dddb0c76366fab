# Five methods under the same wakings, losses and delays. dsgd needs links that run both ways.
name: comparison
graph: { kind: torus, agents: 16 }
network: { wakeProbability: 0.5, maxWakeGap: 3, lossProbability: 0.1, maxLosses: 3, maxDelay: 3 }
problem: { kind: svm, penalty: 50 }
algorithms:
  - rasgp
  - gradient-push # It diverges, because lost mass is gone for good.
  - dsgd
  # r-fast wants a constant step, and so settles at a floor that the noise sets.
  - { kind: r-fast, step: { size: 0.2, decay: 0 } }
  - centralized
