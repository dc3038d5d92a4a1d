# A repair runs on round a cycle of states.
format: 1
title: Cold standby in changing weather
parameters:
  lambda: {value: 0.01, about: failure rate in fair weather}
  lambda_s: {value: 0.08, about: failure rate in a storm}
  alpha: {value: 0.05, about: rate at which storms begin}
  beta: {value: 0.3, about: rate at which storms end}
  kappa: {value: 0.02, about: rate at which a storm undoes the repair while the other unit works}
  eta: {value: 0.4, about: rate of each stage of a repair in the particular case}
clocks:
  g: {law: "erlang(2, eta)", about: repair}
states:
  S0: {status: up, about: fair weather; both units are good}
  S1: {status: up, about: storm; both units are good}
  S2: {status: up, about: fair weather; one unit is under repair}
  S3: {status: up, about: storm; one unit is under repair}
  S4: {status: failed, about: fair weather; both units have failed}
  S5: {status: failed, about: storm; both units have failed}
transitions:
  S0: {S1: alpha, S2: lambda}
  S1: {S0: beta, S3: lambda_s}
  S2: {S0: g(t), S3: alpha, S4: lambda}
  S3: {S1: g(t), S2: beta, S5: lambda_s, S3: {rate: kappa, restart: true}}
  S4: {S2: g(t), S5: alpha}
  S5: {S3: g(t), S4: beta}
measures:
  repairs: {count: [g], about: repairs per unit time}
