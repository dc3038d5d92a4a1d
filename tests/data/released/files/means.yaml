format: 1
states: {S0: up, S1: up, S2: failed}
transitions: means.csv
