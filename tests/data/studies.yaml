# Every kind of study, with text and sizes that are hard to set.
format: 1
title: Studies of every kind
time_unit: 8-hour shift
parameters:
  lambda: {value: 0.01, about: 'failure rate of the unit that is working at the time, 100% \input{a} $x$'}
  eta: {value: 0.5, about: repair rate}
  k: 1.5
  revenue_per_shift: {value: 1000, unit: '$, net'}
  C: {value: 40, unit: €}
clocks:
  g: {law: exponential(eta), about: repair}
states: {S0: up, S1: up, S2: failed}
transitions:
  S0: {S1: lambda}
  S1: {S0: g(t), S2: lambda}
  S2: {S1: g(t)}
measures:
  first_failure: {time_to: [S1]}
  V: {count: [g], about: repairs per shift}
  U: {formula: 1 - availability}
  P: {formula: revenue_per_shift*availability - C*eta, about: profit, unit: '$ & €'}
studies:
  - sensitivity: [mtsf, P]
    set: {g: 'weibull(k, 1/eta)'}
  - sweep: all
    over: {lambda: 1e-8..1e-1 points 8 log}
    about: 'a heading with 50% of $x$ & `lambda`'
  - sweep: [availability, U]
    over: {lambda: [0, 1e-6, 2e-6], eta: 0.1..1 points 10}
    note: '\input{a} {stays} text_'
  - sweep: [reliability, first_failure, V]
    time: 0..400 points 5
    over: {eta: [0.1, 0.5]}
  - sweep: P
    over: {eta: 0.05..2 points 2000}
    show: plot
  - break_even: P
    for: eta
    level: 985
    over: {C: [10, 40, 400]}
  - break_even: P
    for: revenue_per_shift
  - maximize: P
    over: {eta: 0.01..5, k: 1..2}
    subject_to: [mtsf >= 3000, 0 <= U <= 0.01]
  - compare: [mtsf, availability, U]
    cases:
      'A rather long label, with 50% & more': {}
      Weibull: {set: {g: 'weibull(0.5, 1)'}}
      Fixed: {set: {g: deterministic(2)}}
      Uniform: {set: {g: 'uniform(1, 3)'}}
      Pump: {model: ../../derivations/pump-2.yaml}
  - compare: U
    over: {lambda: 0.01..0.1 points 4}
    cases:
      'A rather long label, with 50% & more': {}
      Fixed: {set: {g: deterministic(2)}}
