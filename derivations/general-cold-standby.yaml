format: 1
title: A cold standby with a general life and repair
time_unit: hour
parameters:
  a: {value: 100, about: scale of the life in the particular case}
  b: {value: 20, about: scale of the repair time in the particular case}
clocks:
  f: {law: "weibull(2, a)", about: life of the working unit}
  g: {law: "weibull(2, b)", about: repair}
states:
  S0: {status: up, about: one unit works and the other stands by}
  S1: {status: up, about: one unit works and the other is under repair}
  S2: {status: failed, about: one unit is under repair and the other waits for it}
transitions:
  S0: {S1: f(t)}
  S1: {S0: g(t), S2: f(t)}
  S2: {S1: g(t)}
measures:
  busy: {time_in: [S1, S2], about: busy period of the repairer}
  repairs: {count: [g], about: repairs per hour}
