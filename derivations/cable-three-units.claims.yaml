format: 1
model: cable-three-units.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
  - >-
    The model follows the paper's equations, in which only S5 ends the time to failure, although its
    text calls S4 failed. Its availability counts S0 alone. No unit works in S8, yet S8 does not end the
    time to failure. The working unit in S6 cannot fail.

define:
  N: (1 - p_{11}^4) \{ p_{72} p_{20} (\mu_0 + p_{03} \mu_3) + p_{02} (p_{72} \mu_2 + p_{27} \mu_6) \} - p_{72} p_{20} p_{01} (\mu_1 - 2\mu_7)
  D: p_{72} p_{20} p_{01} p_{15}^4
  N_1: p_{72}p_{20}p_{10}\mu_0
  D_1: p_{72}p_{20}p_{10}\mu_0 + p_{10}p_{02}p_{72}\mu_2 + p_{72}p_{20}p_{10}p_{03}\mu_3 + (p_{10}p_{02}p_{27} + p_{72}p_{20}p_{01} + p_{72}p_{20}p_{01}p_{16}^{45})\mu_6
  N_3: p_{10}p_{02}p_{27} + p_{72}p_{20}p_{01}(1 + p_{16}^{45})
  N_2: p_{10}p_{02}p_{27}\mu_7 + p_{72}p_{20}p_{01}(\mu_1 + p_{16}^{45}\mu_6)

claims:
  dQ11-4-table:
    where: table 1
    says: dQ_{11}^4(t) = (2\lambda e^{-2\lambda t} \odot e^{-\lambda t}) g(t) dt
  dQ15-4-table:
    where: table 1
    says: dQ_{15}^4(t) = (2\lambda e^{-2\lambda t} \odot \lambda e^{-\lambda t}) \bar{G}(t) dt
  dQ77-8-table:
    where: table 1
    says: dQ_{77}^8(t) = (\lambda e^{-\lambda t} \odot 1) g(t) dt
  dQ16-45-table:
    where: table 1
    says: dQ_{16}^{45}(t) = (2\lambda e^{-2\lambda t} \odot \lambda e^{-\lambda t} \odot 1) g(t) dt
  dQ01:
    where: section 3
    says: dQ_{01}(t) = 3\lambda e^{(-3\lambda+\alpha+\beta)t} dt
  dQ02:
    where: section 3
    says: dQ_{02}(t) = \beta e^{-(3\lambda+\alpha+\beta)t} dt
  dQ03:
    where: section 3
    says: dQ_{03}(t) = \alpha e^{-(3\lambda+\alpha+\beta)t} dt
  dQ10:
    where: section 3
    says: dQ_{10}(t) = e^{-2\lambda t} g(t) dt
  dQ11-4:
    where: section 3
    says: dQ_{11}^4(t) = (2\lambda e^{-2\lambda t} \odot \lambda e^{-\lambda t}) g(t) dt
  dQ15-4:
    where: section 3
    says: dQ_{15}^4(t) = (2\lambda e^{-2\lambda t} \odot \lambda e^{-\lambda t}) \bar{G}(t) dt
  dQ16-45:
    where: section 3
    says: dQ_{16}^{45}(t) = (2\lambda e^{-2\lambda t} \odot \lambda e^{-\lambda t} \odot 1) g(t) dt
  dQ20:
    where: section 3
    says: dQ_{20}(t) = e^{-2\lambda t} f(t) dt
  dQ27:
    where: section 3
    says: dQ_{27}(t) = 2\lambda e^{-2\lambda t} \bar{F}(t) dt
  dQ30:
    where: section 3
    says: dQ_{30}(t) = h(t) dt
  dQ61:
    where: section 3
    says: dQ_{61}(t) = g(t)dt
  dQ72:
    where: section 3
    says: dQ_{72}(t) = e^{-\lambda t} g(t)dt
  dQ77-8:
    where: section 3
    says: dQ_{77}^8(t) = (\lambda e^{-\lambda t} \odot 1)g(t)dt
  pij:
    where: section 3
    says: p_{ij} = \lim_{s \rightarrow 0} q_{ij}^*(s)
  p01:
    where: section 3
    says: p_{01} = \frac{3\lambda}{3\lambda + \alpha + \beta}
  p02:
    where: section 3
    says: p_{02} = \frac{\beta}{3\lambda + \alpha + \beta}
  p03:
    where: section 3
    says: p_{03} = \frac{\alpha}{3\lambda + \alpha + \beta}
  p10:
    where: section 3
    says: p_{10} = g^*(2\lambda)
  p11-4:
    where: section 3
    says: p_{11}^4 = 2g^*(\lambda) - 2g^*(2\lambda)
  p15-4:
    where: section 3
    says: p_{15}^4 = 1 - 2g^*(\lambda) + g^*(2\lambda)
  p16-45:
    where: section 3
    says: p_{16}^{45} = 1 - 2g^*(\lambda) + g^*(2\lambda)
  p20:
    where: section 3
    says: p_{20} = f^*(2\lambda)
  p27:
    where: section 3
    says: p_{27} = 1 - f^*(2\lambda)
  p30:
    where: section 3
    says: p_{30} = h^*(0)
  p61:
    where: section 3
    says: p_{61} = g^*(0)
  p72:
    where: section 3
    says: p_{72} = g^*(\lambda)
  p77-8:
    where: section 3
    says: p_{77}^8 = 1 - g^*(\lambda)
  sum-p01:
    where: section 3
    says: p_{01} + p_{02} + p_{03} = 1
  sum-p10-via-4:
    where: section 3
    says: p_{10} + p_{11}^4 + p_{15}^4 = 1
  sum-p10-via-45:
    where: section 3
    says: p_{10} + p_{11}^4 + p_{16}^{45} = 1
  sum-p20:
    where: section 3
    says: p_{20} + p_{27} = 1
  p30-again:
    where: section 3
    says: p_{30} = 1
  p61-again:
    where: section 3
    says: p_{61} = 1
  sum-p72-via-8:
    where: section 3
    says: p_{72} + p_{77}^8 = 1
  mu0:
    where: section 3
    says: \mu_0 = \frac{1}{3\lambda + \alpha + \beta}
  mu1:
    where: section 3
    says: \mu_1 = \frac{1 - g^*(2\lambda)}{2\lambda}
  mu2:
    where: section 3
    says: \mu_2 = \frac{1 - f^*(2\lambda)}{2\lambda}
  mu3:
    where: section 3
    says: \mu_3 = \int_0^{\infty} \bar{H}(t) dt
  mu6:
    where: section 3
    says: \mu_6 = \int_0^{\infty} \bar{G}(t) dt
  mu7:
    where: section 3
    says: \mu_7 = \frac{1 - g^*(\lambda)}{\lambda}
  mij:
    where: section 3
    says: m_{ij} = - \lim_{s \rightarrow 0} q_{ij}^{*'}(s)
  sum-m01:
    where: section 3
    says: m_{01} + m_{02} + m_{03} = \mu_0
  sum-m10-via-4:
    where: section 3
    says: m_{10} + m_{11}^4 + m_{15}^4 = 2\mu_7 - \mu_1
  sum-m10-via-45:
    where: section 3
    says: m_{10} + m_{11}^4 + m_{16}^{45} = \mu_6
  sum-m20:
    where: section 3
    says: m_{20} + m_{27} = \mu_2
  m30:
    where: section 3
    says: m_{30} = \mu_3
  m61:
    where: section 3
    says: m_{61} = \mu_6
  sum-m72-via-8:
    where: section 3
    says: m_{72} + m_{77}^8 = \mu_6
  phi0:
    where: section 4.1
    says: \phi_0(t) = Q_{01}(t) \otimes \phi_1(t) + Q_{02}(t) \otimes \phi_2(t) + Q_{03}(t) \otimes \phi_3(t)
  phi1:
    where: section 4.1
    says: \phi_1(t) = Q_{10}(t) \otimes \phi_0(t) + Q_{11}^4(t) \otimes \phi_1(t) + Q_{15}^4(t)
  phi2:
    where: section 4.1
    says: \phi_2(t) = Q_{20}(t) \otimes \phi_0(t) + Q_{27}(t) \otimes \phi_7(t)
  phi3:
    where: section 4.1
    says: \phi_3(t) = Q_{30}(t) \otimes \phi_0(t)
  phi6:
    where: section 4.1
    says: \phi_6(t) = Q_{61}(t) \otimes \phi_1(t)
  phi7:
    where: section 4.1
    says: \phi_7(t) = Q_{72}(t) \otimes \phi_2(t) + Q_{77}^8(t) \otimes \phi_7(t)
  mtsf:
    where: section 4.1
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \phi_0^{**}(s)}{s} = \frac{N}{D}
  A0:
    where: section 4.2
    says: A_0(t) = M_0(t) + q_{01}(t) \otimes A_1(t) + q_{02}(t) \otimes A_2(t) + q_{03}(t) \otimes A_3(t)
  A1:
    where: section 4.2
    says: A_1(t) = q_{10}(t) \otimes A_0(t) + q_{11}^4(t) \otimes A_1(t) + q_{16}^{45}(t) \otimes A_6(t)
  A2:
    where: section 4.2
    says: A_2(t) = q_{20}(t) \otimes A_0(t) + q_{27}(t) \otimes A_7(t)
  A3:
    where: section 4.2
    says: A_3(t) = q_{30}(t) \otimes A_0(t)
  A6:
    where: section 4.2
    says: A_6(t) = q_{61}(t) \otimes A_1(t)
  A7:
    where: section 4.2
    says: A_7(t) = q_{72}(t) \odot A_2(t) + q_{77}^8(t) \odot A_7(t)
  M0:
    where: section 4.2
    says: M_0(t) = e^{-(3\lambda+\alpha+\beta)t}
  availability:
    where: section 4.2
    says: A_0 = \lim_{s \rightarrow 0} sA_0^*(s) = \frac{N_1}{D_1}
  R0:
    where: section 4.3
    says: R_0(t) = Q_{01}(t) \odot \{R_1(t) + 1\} + Q_{02}(t) \odot R_2(t) + Q_{03}(t) \odot R_3(t)
  R1:
    where: section 4.3
    says: R_1(t) = Q_{10}(t) \odot R_0(t) + Q_{11}^4(t) \odot \{R_1(t) + 1\} + Q_{16}^{45}(t) \odot \{R_6(t) + 1\}
  R2:
    where: section 4.3
    says: R_2(t) = Q_{20}(t) \odot R_0(t) + Q_{27}(t) \odot \{R_7(t) + 1\}
  R3:
    where: section 4.3
    says: R_3(t) = Q_{30} \odot R_0(t)
  R6:
    where: section 4.3
    says: R_6(t) = Q_{61}(t) \odot \{R_1(t) + 1\}
  R7:
    where: section 4.3
    says: R_7(t) = Q_{72}(t) \odot R_2(t) + Q_{77}^8(t) \odot \{R_7(t) + 1\}
  repairs:
    where: section 4.3
    says: R_0 = \lim_{s \rightarrow 0} sR_0^{**}(s) = \frac{N_3}{D_1}
  B0:
    where: section 4.4
    says: B_0(t) = q_{01}(t) \odot B_1(t) + q_{02}(t) \odot B_2(t) + q_{03}(t) \odot B_3(t)
  B1:
    where: section 4.4
    says: B_1(t) = W_1(t) + q_{10}(t) \odot B_0(t) + q_{11}^4(t) \odot B_1(t) + q_{16}^{45}(t) \odot B_6(t)
  B2:
    where: section 4.4
    says: B_2(t) = q_{20}(t) \odot B_0(t) + q_{27}(t) \odot B_7(t)
  B3:
    where: section 4.4
    says: B_3(t) = q_{30}(t) \odot B_0(t)
  B6:
    where: section 4.4
    says: B_6(t) = W_6(t) + q_{61}(t) \odot B_1(t)
  B7:
    where: section 4.4
    says: B_7(t) = W_7(t) + q_{72}(t) \odot B_2(t) + q_{77}^8(t) \odot B_7(t)
  W1:
    where: section 4.4
    says: W_1(t) = e^{-2\lambda t} \bar{G}(t)
  W6:
    where: section 4.4
    says: W_6(t) = \bar{G}(t)
  W7:
    where: section 4.4
    says: W_7(t) = e^{-\lambda t} \bar{G}(t)
  busy:
    where: section 4.4
    says: B_0 = \lim_{s \rightarrow 0} sB_0^*(s) = \frac{N_2}{D_1}
  g:
    where: section 5
    says: g(t) = \eta e^{-\eta t}
  f:
    where: section 5
    says: f(t) = \sigma e^{-\sigma t}
  h:
    where: section 5
    says: h(t) = \rho e^{-\rho t}
  mtsf-value:
    where: section 5
    of: MTSF
    value: 171342
  availability-value:
    where: section 5
    of: A_0
    value: 0.93951
  repairs-value:
    where: section 5
    of: R_0
    value: 0.0099053
  busy-value:
    where: section 5
    of: B_0
    value: 0.0090048
  table-3-mtsf:
    where: table 3
    of: MTSF
    rows: {lambda: [0.003, 0.00336, 0.004]}
    columns: {eta: [0.1, 0.18908, 0.2]}
    values:
      - [70786, 238867, 266316]
      - [51135, 171342, 190949]
      - [31118, 102965, 114661]
  table-3-availability:
    where: table 3
    of: A_0
    rows: {lambda: [0.003, 0.00336, 0.004]}
    columns: {eta: [0.1, 0.18908, 0.2]}
    values:
      - [0.89889, 0.94502, 0.94793]
      - [0.88898, 0.93951, 0.94271]
      - [0.87158, 0.92978, 0.93348]
  table-3-repairs:
    where: table 3
    of: R_0
    rows: {lambda: [0.003, 0.00336, 0.004]}
    columns: {eta: [0.1, 0.18908, 0.2]}
    values:
      - [0.0086696, 0.0088623, 0.0088743]
      - [0.0096717, 0.0099053, 0.0099199]
      - [0.0114324, 0.0117487, 0.0117684]
  table-3-busy:
    where: table 3
    of: B_0
    rows: {lambda: [0.003, 0.00336, 0.004]}
    columns: {eta: [0.1, 0.18908, 0.2]}
    values:
      - [0.0082272, 0.0079332, 0.0079179]
      - [0.0093382, 0.0090048, 0.0089883]
      - [0.0113229, 0.0109102, 0.0108916]

omitted:
  tables 1 and 2: They are the model itself, apart from the four kernels under table 1.
  section 3, the mean sojourn time as an expectation: It is a definition, in terms of a random time.
  sections 4.1 to 4.4, the transforms as fractions: They only name numerators and denominators in `s`, which are never printed.
  section 6, the four observations: They are prose about table 3.
