format: 1
parameters: {lambda: 0.01, eta: 0.5, C: 100}
clocks: {g: exponential(eta)}
states: {S0: up, S1: failed}
transitions: {S0: {S1: lambda}, S1: {S0: g(t)}}
measures:
  P: {formula: C*availability - 2*eta}
studies:
  - {sensitivity: [mtsf, availability], to: [lambda], about: keptsensitivity, note: keptnote}
  - sweep: [availability, P]
    over: {lambda: 0.001..0.003 step 0.001, eta: [0.1, 0.2]}
    against: eta
    together: true
    set: {C: 500, g: deterministic(1/eta)}
    about: keptsweep
  - {sweep: availability, time: 0 to 10, show: plot, about: kepttime}
  - {sweep: all, over: {lambda: 1e-4..1e-2 points 3 log}, show: table, about: keptlog}
  - {break_even: P, for: C, level: 10, within: 1..1000, over: {eta: [0.5, 1]}, about: keptbreakeven}
  - {maximize: P, over: {eta: 0.1..2}, subject_to: [availability >= 0.99], seed: 1, about: keptmost}
  - {minimize: mtsf, over: {lambda: 0.1..2}, about: keptleast}
  - compare: all
    cases:
      keptcase: {}
      Fixed: {set: {g: deterministic(2)}}
      Other: {model: standby.yaml}
    over: {lambda: [0.01, 0.02]}
    show: table
    about: keptcompare
  - {compare: availability, cases: {A: {}, B: {set: {eta: 1}}}, time: [1, 2], together: true}
