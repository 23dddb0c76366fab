# A rule of your own beside two built-ins, all meeting the same delays and noise.
name: own-rule
trials: 200
iterations: 5000
graph: { kind: torus, agents: 16 }
network: { maxDelay: 3 }
problem: { kind: logistic, penalty: 50 }
algorithms: [rasgp, dsgd, { rule: ./push-momentum.rule }]
