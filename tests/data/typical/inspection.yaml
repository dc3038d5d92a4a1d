# O operating; Fui under inspection; Fm, Fr under minor and major repair; Ft under test after a major
# repair; Frp under replacement; Fwi waiting for inspection. Capitals: continued from the last state.
format: 1
title: Two units in parallel, with inspection before repair and a test after it
time_unit: hour
parameters:
  lambda: {value: 0.004, about: failure rate of a unit when both share the load}
  lambda_1: {value: 0.006, about: failure rate of a unit that works alone}
  a: {value: 0.6, about: probability that a minor repair will do}
  b: {value: 0.3, about: probability that a major repair is needed}
  c: {value: 1 - a - b, about: probability that the unit is beyond repair}
  d: {value: 0.9, about: probability that a repaired unit passes its test}
  eta: {value: 2, about: inspection rate}
  theta_1: {value: 1, about: rate of each stage of a minor repair}
  theta_2: {value: 0.3, about: rate of each stage of a major repair}
  delta: {value: 1.2, about: test rate}
  gamma: {value: 0.2, about: replacement rate}
  C_0: {value: 900, about: revenue per unit up time}
  C_1: {value: 120, about: cost of inspection and test per unit time}
  C_2: {value: 200, about: cost of repair per unit time}
  C_3: {value: 8000, about: cost per replacement}
  C_4: {value: 300, about: cost per visit}
clocks:
  h: {law: exponential(eta), about: inspection}
  g_1: {law: "erlang(2, theta_1)", about: minor repair}
  g_2: {law: "erlang(3, theta_2)", about: major repair}
  k: {law: exponential(delta), about: test}
  r: {law: exponential(gamma), about: replacement}
states:
  S0: {status: up, about: "O, O"}
  S1: {status: up, about: "O, Fui", tags: [examined]}
  S2: {status: up, about: "O, Fm", tags: [repaired]}
  S3: {status: up, about: "O, Fr", tags: [repaired]}
  S4: {status: up, about: "O, Ft", tags: [examined]}
  S5: {status: up, about: "O, Frp"}
  S6: {status: failed, about: "FUI, Fwi", tags: [examined]}
  S7: {status: failed, about: "FM, Fwi", tags: [repaired]}
  S8: {status: failed, about: "FR, Fwi", tags: [repaired]}
  S9: {status: failed, about: "FT, Fwi", tags: [examined]}
  S10: {status: failed, about: "FRP, Fwi"}
transitions:
  S0: {S1: 2*lambda}
  S1: {S2: a*h(t), S3: b*h(t), S5: c*h(t), S6: lambda_1}
  S2: {S0: g_1(t), S7: lambda_1}
  S3: {S4: g_2(t), S8: lambda_1}
  S4: {S0: d*k(t), S3: (1 - d)*k(t), S9: lambda_1}
  S5: {S0: r(t), S10: lambda_1}
  S6: {S7: a*h(t), S8: b*h(t), S10: c*h(t)}
  S7: {S1: g_1(t)}
  S8: {S9: g_2(t)}
  S9: {S1: d*k(t), S8: (1 - d)*k(t)}
  S10: {S1: r(t)}
measures:
  inspecting: {time_in: [examined], about: busy period due to inspection and test}
  repairing: {time_in: [repaired], about: busy period due to repair}
  replacements: {count: [r], about: expected number of replacements}
  visits: {count: [S0 -> S1], about: expected number of visits by the server}
  profit:
    formula: C_0*availability - C_1*inspecting - C_2*repairing - C_3*replacements - C_4*visits
    about: profit
studies:
  - sweep: [mtsf, availability, profit]
    over: {lambda_1: 0.004..0.02 step 0.004, d: [0.7, 0.9]}
