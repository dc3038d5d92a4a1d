# M main unit; D duplicate; o operating; cs cold standby; r1, r2 under minor and major repair; pm under
# maintenance; r under repair; rp under replacement; w waiting. Capitals: continued from the last state.
# The main unit's repair interrupts the duplicate's, which is then repeated, but not its replacement.
format: 1
title: A main unit with priority in operation and repair over its duplicate
time_unit: hour
parameters:
  lambda: {value: 0.008, about: failure rate of the main unit}
  p: {value: 0.75, about: probability that a failure of the main unit is minor}
  q: {value: 1 - p, about: probability that a failure of the main unit is major}
  lambda_1: {value: 0.02, about: failure rate of the duplicate}
  alpha: {value: 0.002, about: rate at which the main unit is due for maintenance}
  omega: {value: 0.05, about: maximum repair time rate of the duplicate}
  theta_1: {value: 0.5, about: minor repair rate}
  theta_2: {value: 0.1, about: major repair rate}
  theta_3: {value: 0.25, about: repair rate of the duplicate}
  beta: {value: 0.8, about: preventive maintenance rate}
  gamma: {value: 0.4, about: replacement rate}
  K_0: {value: 3000, about: revenue per unit up time}
  K_1: {value: 400, about: cost of repair per unit time}
  K_2: {value: 150, about: cost of maintenance per unit time}
  K_3: {value: 5000, about: cost per replacement}
  K_4: {value: 200, about: cost per visit}
clocks:
  g_1: {law: exponential(theta_1), about: minor repair of the main unit}
  g_2: {law: exponential(theta_2), about: major repair of the main unit}
  g_3: {law: exponential(theta_3), about: repair of the duplicate}
  f: {law: exponential(beta), about: preventive maintenance}
  h: {law: exponential(gamma), about: replacement of the duplicate}
states:
  S0: {status: up, about: "Mo, Dcs"}
  S1: {status: up, about: "Mr1, Do"}
  S2: {status: up, about: "Mr2, Do"}
  S3: {status: up, about: "Mpm, Do"}
  S4: {status: failed, about: "MR1, Dw"}
  S5: {status: failed, about: "MR2, Dw"}
  S6: {status: failed, about: "MPM, Dw"}
  S7: {status: up, about: "Mo, Dr"}
  S8: {status: failed, about: "Mr1, Dw"}
  S9: {status: failed, about: "Mr2, Dw"}
  S10: {status: up, about: "Mo, Drp"}
  S11: {status: failed, about: "Mw1, DRP"}
  S12: {status: failed, about: "Mw2, DRP"}
transitions:
  S0: {S1: p*lambda, S2: q*lambda, S3: alpha}
  S1: {S0: g_1(t), S4: lambda_1}
  S2: {S0: g_2(t), S5: lambda_1}
  S3: {S0: f(t), S6: lambda_1}
  S4: {S7: g_1(t)}
  S5: {S7: g_2(t)}
  S6: {S7: f(t)}
  S7: {S0: g_3(t), S8: p*lambda, S9: q*lambda, S10: omega}
  S8: {S7: g_1(t)}
  S9: {S7: g_2(t)}
  S10: {S0: h(t), S11: p*lambda, S12: q*lambda}
  S11: {S1: h(t)}
  S12: {S2: h(t)}
measures:
  A_0: {time_in: [up], about: steady-state availability}
  B_0: {time_in: [S1, S2, S4, S5, S7, S8, S9], about: busy period due to repair}
  M_0: {time_in: [S3, S6], about: busy period due to preventive maintenance}
  R_0: {count: [h], about: expected number of replacements}
  V_0: {count: [S0 -> S1, S0 -> S2, S0 -> S3], about: expected number of visits by the server}
  P_0: {formula: K_0*A_0 - K_1*B_0 - K_2*M_0 - K_3*R_0 - K_4*V_0, about: profit}
studies:
  - sweep: [mtsf, A_0, P_0]
    over: {lambda: 0.004..0.02 step 0.004, p: [0.5, 0.75]}
