format: 1
model: standby.yaml
exact: true
notation: {p: transitions, functions: {zeta: mtsf}}
notes: [keptnotes]
omitted: {figure 9: keptomitted}
define:
  N: \mu_0 + \mu_1
  D: 1 - p_{10}
  X_i: 2\mu_i
  W_9(t): e^{-\lambda t}
claims:
  bare: MTSF = \frac{N}{D}
  unicode: p₁₀ + p₁₂ = 1
  indexed: X_0 = 2/\lambda
  function: \int_0^\infty W_9(t) dt = \mu_0
  kernel: {where: section 3, says: 'dQ_{11}^{(2)}(t) = (\lambda e^{-\lambda t} \otimes 1) g(t) dt'}
  lettered: '\zeta_0(t) = Q_{01}(t) Ⓢ \zeta_1(t)'
  own: {define: {K: 1/\lambda}, says: \mu_0 = K}
  slip: {where: keptwhere, says: '\mu_0 = 2/\lambda', note: keptnote}
  particular: {says: 'p_{10} = \eta/(\eta + \lambda)', case: particular}
  steady: {says: '\lambda P_0(t) = \eta P_1(t)', case: steady}
  figure: MTSF = 5200 hours
  value: {of: MTSF, value: '1.35 \times 10^{3}', at: {lambda: 0.02}}
  share: {of: R(t), value: 98%, at: {t: 100}}
  law: {of: 'p_{10}', value: .9802, at: {g: deterministic(2)}}
  square:
    of: MTSF
    rows: {lambda: [0.01, 0.03]}
    columns: {eta: [0.4, 0.5]}
    values: [[4200.0, '-'], [511.1, 622.2]]
  columns:
    of: [MTSF, 'p_{10}']
    rows: {lambda: [0.01, 0.02]}
    values:
      - [5200,0; 0,980]
      - [1350,0; 0,962]
  fitted: {of: MTSF, rows: {lambda: [0.01, 0.02, 0.05]}, values: [[4200.0], [1100.0], [200.0]], fit: [eta]}
  again: {of: MTSF, rows: {lambda: [0.04, 0.1, 0.2]}, values: [[300.0], [60.0], [20.0]], fit: [eta]}
  using: {of: MTSF, value: 511.1, at: {lambda: 0.03}, using: fitted}
  same: {same: [fitted, again]}
  falls: {of: MTSF, rows: {lambda: [0.01, 0.02]}, order: decreasing}
  rises: {of: MTSF, rows: {lambda: [0.01, 0.02]}, order: increasing}
