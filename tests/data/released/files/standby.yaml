format: 1
title: Two units in cold standby
parameters: {lambda: 0.01, eta: 0.5, C: 100}
clocks: {g: exponential(eta)}
states: {S0: up, S1: up, S2: failed}
transitions:
  S0: {S1: lambda}
  S1: {S0: g(t), S2: lambda}
  S2: {S1: g(t)}
measures:
  P: {formula: C*availability - 2*eta}
