# O operating; Cs cold standby; Fur failed, under repair; Xrp wrecked by the weather, under replacement;
# Fw, Xw waiting; Nw, Aw normal and abnormal weather. The server cannot come in abnormal weather, but
# one who is there works on through it. On arrival the server repairs before replacing.
format: 1
title: Cold standby in normal and abnormal weather
time_unit: hour
parameters:
  lambda: {value: 0.002, about: failure rate in normal weather}
  lambda_1: {value: 0.01, about: failure rate in abnormal weather}
  lambda_2: {value: 0.003, about: rate at which abnormal weather wrecks a unit}
  beta: {value: 0.005, about: rate of change from normal to abnormal weather}
  beta_1: {value: 0.08, about: rate of change from abnormal to normal weather}
  theta: {value: 0.125, about: repair rate}
  gamma: {value: 0.04, about: replacement rate}
  C_0: {value: 1200, about: revenue per unit up time}
  C_1: {value: 180, about: cost of repair per unit time}
  C_2: {value: 110, about: cost of replacement per unit time}
  C_3: {value: 20000, about: cost of a new unit}
  C_4: {value: 700, about: cost per visit}
clocks:
  g: {law: exponential(theta), about: repair}
  r: {law: exponential(gamma), about: replacement}
states:
  S0: {status: up, about: "O, Cs, Nw", tags: [alone]}
  S1: {status: up, about: "O, Fur, Nw", tags: [attended]}
  S2: {status: up, about: "O, Cs, Aw", tags: [alone]}
  S3: {status: failed, about: "Fur, Fw, Nw", tags: [attended]}
  S4: {status: up, about: "O, Fur, Aw", tags: [attended]}
  S5: {status: up, about: "O, Fw, Aw", tags: [alone]}
  S6: {status: up, about: "O, Xw, Aw", tags: [alone]}
  S7: {status: failed, about: "Fur, Fw, Aw", tags: [attended]}
  S8: {status: failed, about: "Fur, Xw, Aw", tags: [attended]}
  S9: {status: failed, about: "Fw, Fw, Aw", tags: [alone]}
  S10: {status: failed, about: "Fw, Xw, Aw", tags: [alone]}
  S11: {status: failed, about: "Xw, Xw, Aw", tags: [alone]}
  S12: {status: up, about: "O, Xrp, Nw", tags: [attended]}
  S13: {status: up, about: "O, Xrp, Aw", tags: [attended]}
  S14: {status: failed, about: "Fur, Xw, Nw", tags: [attended]}
  S15: {status: failed, about: "Xrp, Xw, Nw", tags: [attended]}
  S16: {status: failed, about: "Xrp, Fw, Nw", tags: [attended]}
  S17: {status: failed, about: "Xrp, Fw, Aw", tags: [attended]}
  S18: {status: failed, about: "Xrp, Xw, Aw", tags: [attended]}
transitions:
  S0: {S1: lambda, S2: beta}
  S1: {S0: g(t), S3: lambda, S4: beta}
  S2: {S0: beta_1, S5: lambda_1, S6: lambda_2}
  S3: {S1: g(t), S7: beta}
  S4: {S1: beta_1, S2: g(t), S7: lambda_1, S8: lambda_2}
  S5: {S1: beta_1, S9: lambda_1, S10: lambda_2}
  S6: {S10: lambda_1, S11: lambda_2, S12: beta_1}
  S7: {S3: beta_1, S4: g(t)}
  S8: {S13: g(t), S14: beta_1}
  S9: {S3: beta_1}
  S10: {S14: beta_1}
  S11: {S15: beta_1}
  S12: {S0: r(t), S13: beta, S16: lambda}
  S13: {S2: r(t), S12: beta_1, S17: lambda_1, S18: lambda_2}
  S14: {S8: beta, S12: g(t)}
  S15: {S12: r(t), S18: beta}
  S16: {S1: r(t), S17: beta}
  S17: {S4: r(t), S16: beta_1}
  S18: {S13: r(t), S15: beta_1}
measures:
  B_1: {time_in: [S1, S3, S4, S7, S8, S14], about: busy period due to repair}
  B_2: {time_in: [S12, S13, S15, S16, S17, S18], about: busy period due to replacement}
  E_0: {count: [r], about: expected number of replacements}
  N_0: {count: [alone -> attended], about: expected number of visits by the server}
  P: {formula: C_0*availability - C_1*B_1 - C_2*B_2 - C_3*E_0 - C_4*N_0, about: profit}
studies:
  - sweep: [mtsf, availability, P]
    over: {beta: 0.002..0.01 step 0.002, theta: [0.125, 0.25]}
