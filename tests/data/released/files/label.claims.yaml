format: 1
model: standby.yaml
notation: {p: states, label: 2}
claims:
  label: \mu_0^2 = 1/\lambda
  states: p_0 + p_1 + p_2 = 1
