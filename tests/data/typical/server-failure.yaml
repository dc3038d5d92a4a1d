# A failed unit is inspected, and then repaired with probability a. The server can fall ill during a
# repair, and the power can fail. Either suspends the repair, which later resumes.
format: 1
title: Cold standby with server failures, power cuts and resumed repairs
parameters:
  lambda: {value: 0.01, about: failure rate}
  lambda_1: {value: 0.02, about: failure rate during a power cut}
  alpha: {value: 0.05, about: rate at which the server falls ill}
  omega: {value: 0.06, about: rate of power cuts}
  beta: {value: 0.4, about: rate at which the power returns}
  a: {value: 0.7, about: probability that a repair is needed}
  theta: 0.5
  gamma: 0.7
  eta: 0.3
clocks:
  g: {law: exponential(theta), resume: true, about: repair}
  f: {law: exponential(gamma), about: treatment of the server}
  h: {law: exponential(eta), about: inspection}
states:
  S0: up
  S1: up
  S2: up
  S3: up
  S4: failed
  S5: failed
  S6: failed
  S7: up
  S8: failed
  S9: up
  S10: failed
  S11: failed
transitions:
  S0: {S1: lambda, S7: omega}
  S1: {S2: a*h(t), S0: (1-a)*h(t), S4: lambda}
  S2: {S0: g(t), S3: alpha, S5: lambda, S9: omega}
  S3: {S2: f(t), S6: lambda}
  S4: {S5: a*h(t), S1: (1-a)*h(t)}
  S5: {S1: g(t), S6: alpha, S10: omega}
  S6: {S5: f(t)}
  S7: {S0: beta, S8: lambda_1}
  S8: {S1: beta}
  S9: {S2: beta, S10: lambda_1}
  S10: {S5: beta, S11: lambda_1}
  S11: {S5: beta}
measures:
  B: {time_in: [S2, S5], about: busy period}
  R: {count: [g], about: repairs}
