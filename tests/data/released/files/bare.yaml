format: 1
parameters: {lambda: 0.01}
clocks: {g: "erlang(2, 0.5)"}
states: {S0: up, S1: up, S2: failed}
transitions: bare.tsv
