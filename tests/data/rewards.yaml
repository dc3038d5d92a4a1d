format: 1
title: A pair with derated output and a common cause of failure
parameters: {lambda: 0.02, eta: 0.4, c: 0.6, C_1: 30, C_2: 500, a: 0.6}
clocks: {g: "deterministic(1/eta)"}
states: {S0: up, S1: degraded, S2: failed, S3: failed}
transitions:
  S0: {S1: 2*lambda, S3: lambda/10}
  S1: {S0: g(t), S2: lambda}
  S2: {S1: g(t)}
  S3: {S0: eta/4}
start: {S0: a, S1: 1 - a}
measures:
  capacity: {time_in: {S0: 1, S1: c}}
  cost: {count: {g: C_1, S0 -> S3: C_2}}
  output: {time_in: {up: 1, degraded: c}, until: [failed]}
  repairs: {count: [g], until: [failed]}
  common: {reach: [S3], before: [S2]}
