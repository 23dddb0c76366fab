# Half the agents hold one class and wake rarely; the others hold the other class and wake often.
# `skip` gives the wakeful more weight, and settles away from z*. The other two policies reach it.
name: sleep-rules
trials: 1000
iterations: 20000
graph: { kind: complete, agents: 8 }
network:
  wakeProbability: [0.2, 0.2, 0.2, 0.2, 0.9, 0.9, 0.9, 0.9]
  maxWakeGap: 5
problem: { kind: svm, penalty: 50, data: { partition: by-label } }
algorithms:
  - { kind: rasgp, label: catch-up, sleep: catch-up }
  - { kind: rasgp, label: every-round, sleep: every-round }
  - { kind: rasgp, label: skip, sleep: skip }
