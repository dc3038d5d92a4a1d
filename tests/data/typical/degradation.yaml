# N new; D degraded; o operating; cs cold standby; Fur under repair; Fui under inspection; Frp under
# replacement; Pm under maintenance; Fwr, Fwi waiting. Capitals: continued from the last state.
# A degraded unit is stopped for maintenance only while the other stands by.
format: 1
title: Cold standby whose units are degraded after repair
time_unit: day
parameters:
  lambda: {value: 0.01, about: failure rate of a new unit}
  lambda_1: {value: 0.03, about: failure rate of a degraded unit}
  alpha: {value: 0.02, about: rate at which a degraded unit is due for maintenance}
  a: {value: 0.6, about: probability that a degraded unit can be repaired}
  b: {value: 1 - a, about: probability that a degraded unit is replaced}
  k: {value: 1.5, about: shape of the repair times}
  theta: {value: 0.75, about: rate parameter of the repair of a new unit}
  theta_1: {value: 0.5, about: rate parameter of the repair of a degraded unit}
  eta: {value: 4, about: inspection rate}
  beta: {value: 2, about: preventive maintenance rate}
  tau: {value: 3, about: time taken by a replacement}
  K_0: {value: 8000, about: revenue per unit up time}
  K_1: {value: 1500, about: revenue lost per unit time while a degraded unit operates}
  K_2: {value: 900, about: cost of repair per unit time}
  K_3: {value: 400, about: cost of inspection and maintenance per unit time}
  K_4: {value: 30000, about: cost per replacement}
  K_5: {value: 250, about: cost per visit}
clocks:
  g: {law: "gamma(k, theta)", about: repair of a new unit}
  g_1: {law: "gamma(k, theta_1)", about: repair of a degraded unit}
  h: {law: exponential(eta), about: inspection}
  f: {law: exponential(beta), about: preventive maintenance}
  r: {law: deterministic(tau), about: replacement}
states:
  S0: {status: up, about: "No, Ncs", tags: [idle]}
  S1: {status: up, about: "No, NFur"}
  S2: {status: up, about: "No, Dcs", tags: [idle]}
  S3: {status: failed, about: "NFUR, NFwr"}
  S4: {status: degraded, about: "Do, NFur"}
  S5: {status: degraded, about: "Do, Dcs", tags: [idle]}
  S6: {status: failed, about: "NFUR, DFwi"}
  S7: {status: degraded, about: "Do, DFui"}
  S8: {status: degraded, about: "Do, DPm"}
  S9: {status: degraded, about: "Do, DFur"}
  S10: {status: degraded, about: "Do, DFrp"}
  S11: {status: failed, about: "DFUI, DFwi"}
  S12: {status: failed, about: "DPM, DFwi"}
  S13: {status: failed, about: "DFUR, DFwi"}
  S14: {status: degraded, about: "Do, Ncs", tags: [idle]}
  S15: {status: failed, about: "DFRP, DFwi"}
  S16: {status: up, about: "No, DFui"}
  S17: {status: up, about: "No, DPm"}
  S18: {status: up, about: "No, DFur"}
  S19: {status: up, about: "No, DFrp"}
  S20: {status: failed, about: "DFUI, NFwr"}
  S21: {status: failed, about: "DPM, NFwr"}
  S22: {status: failed, about: "DFUR, NFwr"}
  S23: {status: failed, about: "DFRP, NFwr"}
transitions:
  S0: {S1: lambda}
  S1: {S2: g(t), S3: lambda}
  S2: {S4: lambda}
  S3: {S4: g(t)}
  S4: {S5: g(t), S6: lambda_1}
  S5: {S7: lambda_1, S8: alpha}
  S6: {S7: g(t)}
  S7: {S9: a*h(t), S10: b*h(t), S11: lambda_1}
  S8: {S5: f(t), S12: lambda_1}
  S9: {S5: g_1(t), S13: lambda_1}
  S10: {S14: r(t), S15: lambda_1}
  S11: {S13: a*h(t), S15: b*h(t)}
  S12: {S7: f(t)}
  S13: {S7: g_1(t)}
  S14: {S16: lambda_1, S17: alpha}
  S15: {S16: r(t)}
  S16: {S18: a*h(t), S19: b*h(t), S20: lambda}
  S17: {S2: f(t), S21: lambda}
  S18: {S2: g_1(t), S22: lambda}
  S19: {S0: r(t), S23: lambda}
  S20: {S22: a*h(t), S23: b*h(t)}
  S21: {S4: f(t)}
  S22: {S4: g_1(t)}
  S23: {S1: r(t)}
measures:
  A_d: {time_in: [degraded], about: time at reduced capacity}
  B_r: {time_in: [S1, S3, S4, S6, S9, S13, S18, S22], about: busy period due to repair}
  B_i:
    time_in: [S7, S8, S11, S12, S16, S17, S20, S21]
    about: busy period due to inspection and maintenance
  R: {count: [r], about: expected number of replacements}
  V:
    count: [idle -> S1, idle -> S4, idle -> S7, idle -> S8, idle -> S16, idle -> S17]
    about: expected number of visits by the server
  P: {formula: K_0*availability - K_1*A_d - K_2*B_r - K_3*B_i - K_4*R - K_5*V, about: profit}
studies:
  - sweep: [mtsf, availability, P]
    over: {lambda_1: 0.02..0.06 step 0.01, tau: [1, 3]}
