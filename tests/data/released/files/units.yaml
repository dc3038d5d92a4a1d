format: 1
time_unit: hour
parameters: {lambda: 2/year, "λ'": 5000 FIT, MTTR: 30 min}
clocks: {g: "uniform(1 day, 3 days)"}
states: {S0: up, S1: failed, S2: down}
transitions:
  S0: {S1: lambda + lambda_prime, S2: 0.5 per week}
  S1: {S0: 1/MTTR}
  S2: {S0: 0.333333333*g(t), S1: 0.333333333*g(t), S2: 0.333333333*g(t)}
