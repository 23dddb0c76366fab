# When does it pay to skip communication? Here a gradient takes 1 unit of time, and an exchange 50.
name: quadratics
trials: 20
iterations: 3_000
firstIteration: 0
graph: { kind: cycle, agents: 10 }
start: zeros
problem: { kind: quadratic, dimension: 20, condition: 100 }
noise: none
step: { size: 0.5, decay: 0 }
algorithms:
  - exact-diffusion
  - { kind: prox-skip, label: ProxSkip at p = 0.2, options: { probability: 0.2 } }
  - { kind: prox-skip, label: ProxSkip at p = 0.04, options: { probability: 0.04 } }
metrics:
  - agent-error
  - { label: time, formula: k + 50 * exchanges }
statistics: { window: 10 }
figures: { x: time, target: 1e-4 }
