format: 1
parameters: {lambda: 0.01, mu: 0.5}
states: {S0: up, S1: up, S2: failed}
transitions: generator.csv
