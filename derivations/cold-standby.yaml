format: 1
title: Two units in cold standby
parameters:
  lambda: {value: 0.01, about: failure rate of the working unit}
  eta: {value: 0.5, about: repair rate in the particular case}
clocks:
  g: {law: exponential(eta), about: repair}
states:
  S0: {status: up, about: one unit works and the other stands by}
  S1: {status: up, about: one unit works and the other is under repair}
  S2: {status: failed, about: one unit is under repair and the other waits for it}
transitions:
  S0: {S1: lambda}
  S1: {S0: g(t), S2: lambda}
  S2: {S1: g(t)}
measures:
  unavailability: {time_in: [failed], about: unavailability}
