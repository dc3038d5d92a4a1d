format: 1
title: Inspection, then repair within a time limit
parameters:
  lambda: {value: 0.01, about: failure rate}
  a: {value: 0.8, about: chance that the inspection orders a repair}
  b: {value: 1 - a, about: chance that it orders a replacement}
  tau: {value: 12, about: longest time allowed for a repair}
  theta: {value: 0.25, about: replacement rate}
clocks:
  h: {law: "uniform(0.5, 1.5)", about: inspection}
  g: {law: "weibull(1.5, 10)", about: repair}
  w: {law: deterministic(tau), about: time limit}
states:
  S0: {status: up, about: the unit works}
  S1: {status: failed, about: under inspection}
  S2: {status: failed, about: "under repair, which is given up at the time limit"}
  S3: {status: failed, about: being replaced}
transitions:
  S0: {S1: lambda}
  S1: {S2: a*h(t), S3: b*h(t)}
  S2: {S0: g(t), S3: w(t)}
  S3: {S0: theta}
measures:
  replacements: {count: [S3 -> S0], about: replacements per unit time}
  visits: {count: [up -> failed], about: visits of the repairer per unit time}

studies:
  - sweep: [availability, replacements]
    time: 0..60 step 10
    over: {tau: [4, 12]}
    about: the first sixty time units
  - compare: [availability, replacements]
    cases:
      Weibull: {}
      Exponential: {set: {g: exponential(1/9)}}
      Fixed: {set: {g: deterministic(9)}}
    about: three laws of repair with a mean of about 9
