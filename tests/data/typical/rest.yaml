# O operating; Cs cold standby; R resting; M, E failed mechanically and electrically; ur under repair;
# wr waiting for repair; Sr the server rests. A unit rests after a spell of work unless the other has
# failed. The system is down, and not failed, while it waits only for a unit's rest to end.
format: 1
title: Cold standby in which the units and the server need rest
time_unit: hour
parameters:
  lambda_1: {value: 0.005, about: mechanical failure rate}
  lambda_2: {value: 0.003, about: electrical failure rate}
  alpha: {value: 0.04, about: rate at which an operating unit needs rest}
  beta: {value: 0.5, about: rate at which a unit's rest ends}
  c: {value: 0.4, about: probability that the server rests after a repair}
  theta_1: {value: 0.15, about: mechanical repair rate}
  theta_2: {value: 0.3, about: electrical repair rate}
  delta: {value: 0.6, about: rate at which the server's rest ends}
  C_0: {value: 2000, about: revenue per unit up time}
  C_1: {value: 350, about: cost of repair per unit time}
  C_2: {value: 500, about: loss per unit down time}
  C_3: {value: 120, about: cost per visit}
  C_4: {value: 900, about: cost of the part replaced in an electrical repair}
clocks:
  g_1: {law: exponential(theta_1), about: mechanical repair}
  g_2: {law: exponential(theta_2), about: electrical repair}
  v: {law: exponential(delta), about: rest of the server}
states:
  S0: {status: up, about: "O, Cs", tags: [away]}
  S1: {status: up, about: "O, Mur", tags: [busy]}
  S2: {status: up, about: "O, Eur", tags: [busy]}
  S3: {status: up, about: "O, R", tags: [away]}
  S4: {status: failed, about: "Mur, Mwr", tags: [busy]}
  S5: {status: failed, about: "Mur, Ewr", tags: [busy]}
  S6: {status: up, about: "O, Cs, Sr", tags: [away]}
  S7: {status: failed, about: "Eur, Mwr", tags: [busy]}
  S8: {status: failed, about: "Eur, Ewr", tags: [busy]}
  S9: {status: down, about: "Mur, R", tags: [busy]}
  S10: {status: down, about: "Eur, R", tags: [busy]}
  S11: {status: down, about: "R, R", tags: [away]}
  S12: {status: up, about: "O, Mwr, Sr", tags: [away]}
  S13: {status: up, about: "O, Ewr, Sr", tags: [away]}
  S14: {status: up, about: "O, R, Sr", tags: [away]}
  S15: {status: failed, about: "Mwr, Mwr, Sr", tags: [away]}
  S16: {status: failed, about: "Mwr, Ewr, Sr", tags: [away]}
  S17: {status: failed, about: "Ewr, Mwr, Sr", tags: [away]}
  S18: {status: failed, about: "Ewr, Ewr, Sr", tags: [away]}
  S19: {status: down, about: "Mwr, R, Sr", tags: [away]}
  S20: {status: down, about: "Ewr, R, Sr", tags: [away]}
  S21: {status: down, about: "R, R, Sr", tags: [away]}
transitions:
  S0: {S1: lambda_1, S2: lambda_2, S3: alpha}
  S1: {S0: (1 - c)*g_1(t), S4: lambda_1, S5: lambda_2, S6: c*g_1(t)}
  S2: {S0: (1 - c)*g_2(t), S6: c*g_2(t), S7: lambda_1, S8: lambda_2}
  S3: {S0: beta, S9: lambda_1, S10: lambda_2, S11: alpha}
  S4: {S1: (1 - c)*g_1(t), S12: c*g_1(t)}
  S5: {S2: (1 - c)*g_1(t), S13: c*g_1(t)}
  S6: {S0: v(t), S12: lambda_1, S13: lambda_2, S14: alpha}
  S7: {S1: (1 - c)*g_2(t), S12: c*g_2(t)}
  S8: {S2: (1 - c)*g_2(t), S13: c*g_2(t)}
  S9: {S1: beta, S3: (1 - c)*g_1(t), S14: c*g_1(t)}
  S10: {S2: beta, S3: (1 - c)*g_2(t), S14: c*g_2(t)}
  S11: {S3: 2*beta}
  S12: {S1: v(t), S15: lambda_1, S16: lambda_2}
  S13: {S2: v(t), S17: lambda_1, S18: lambda_2}
  S14: {S3: v(t), S6: beta, S19: lambda_1, S20: lambda_2, S21: alpha}
  S15: {S4: v(t)}
  S16: {S5: v(t)}
  S17: {S7: v(t)}
  S18: {S8: v(t)}
  S19: {S9: v(t), S12: beta}
  S20: {S10: v(t), S13: beta}
  S21: {S11: v(t), S14: 2*beta}
measures:
  B_0: {time_in: [busy], about: busy period of the server}
  DT_0: {time_in: [down], about: expected down time}
  V_0: {count: [away -> busy], about: expected number of visits by the server}
  RP_0: {count: [g_2], about: expected number of replacements of parts}
  P: {formula: C_0*availability - C_1*B_0 - C_2*DT_0 - C_3*V_0 - C_4*RP_0, about: profit}
studies:
  - sweep: [mtsf, availability, P]
    over: {alpha: 0.02..0.1 step 0.02, c: [0.2, 0.8]}
