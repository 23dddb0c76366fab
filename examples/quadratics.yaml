# When does it pay to skip communication? Here a gradient takes 1 unit of time, and an exchange 50.
name: quadratics
trials: 20
iterations: 1_500
firstIteration: 0
graph: { kind: complete, agents: 10 }
start: zeros
problem: { kind: quadratic, dimension: 20, condition: 100 }
noise: none
step: { size: 0.5, decay: 0 }
algorithms:
  - exact-diffusion
  - { kind: prox-skip, options: { probability: 0.1 } }
  - { kind: local-sgd, label: DGD, options: { steps: 1 } }
metrics:
  - error
  - { label: time, formula: k + 50 * exchanges }
statistics: { window: 10 }
figures: { x: time }
