format: 1
parameters: {lambda: 0.1}
clocks:
  a: exponential(2)
  b: erlang(3, 2)
  c: hyperexponential(0.3, 0.5, 4)
  d: gamma(0.4, 0.5)
  f: deterministic(1.25)
  g: uniform(0.5, 2)
  h: Weibull(2.5, 1.5)
  k: lognormal(0.1, 0.5)
states: {S0: up, S1: up, S2: up, S3: up, S4: up, S5: up, S6: up, S7: failed}
transitions:
  S0: {S1: a(t), S7: lambda}
  S1: {S2: b(t), S7: lambda}
  S2: {S3: c(t), S7: lambda}
  S3: {S4: d(t), S7: lambda}
  S4: {S5: f(t), S7: lambda}
  S5: {S6: g(t), S0: h(t), S7: lambda}
  S6: {S0: k(t), S7: lambda}
  S7: {S0: 1}
measures:
  rounds: {count: [k]}
  late: {time_in: [S5, S6]}
