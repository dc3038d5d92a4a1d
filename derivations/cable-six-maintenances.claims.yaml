format: 1
model: cable-six-maintenances.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
define:
  N: \mu_0 + p_{01}\mu_1 + p_{02}\mu_2
  D: p_{03} + p_{04} + p_{05} + p_{06}
  N_1: \mu_0
  D_1: \mu_0 + p_{01}\mu_1 + p_{02}\mu_2 + p_{03}\mu_3 + p_{04}\mu_4 + p_{05}\mu_5 + p_{06}\mu_6
  N_2: p_{03}\mu_3
  N_3: p_{04}\mu_4
  N_4: p_{05}\mu_5
  N_5: p_{06}\mu_6
  N_6: p_{03}
  N_7: p_{04}
  N_8: p_{05}
  N_9: p_{06}

claims:
  eq-1:
    where: equation 1
    says: dQ_{01}(t) = \alpha_1 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-2:
    where: equation 2
    says: dQ_{02}(t) = \alpha_2 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-3:
    where: equation 3
    says: dQ_{03}(t) = \beta_1 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-4:
    where: equation 4
    says: dQ_{04}(t) = \beta_2 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-5:
    where: equation 5
    says: dQ_{05}(t) = \beta_3 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-6:
    where: equation 6
    says: dQ_{06}(t) = \beta_4 e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t} dt
  eq-7:
    where: equation 7
    says: dQ_{10}(t) = f_1(t) dt
  eq-8:
    where: equation 8
    says: dQ_{20}(t) = f_2(t) dt
  eq-9:
    where: equation 9
    says: dQ_{30}(t) = g_1(t) dt
  eq-10:
    where: equation 10
    says: dQ_{40}(t) = g_2(t) dt
  eq-11:
    where: equation 11
    says: dQ_{50}(t) = g_3(t) dt
  eq-12:
    where: equation 12
    says: dQ_{60}(t) = g_4(t) dt
  eq-13:
    where: equation 13
    says: p_{01} = \frac{\alpha_1}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-14:
    where: equation 14
    says: p_{02} = \frac{\alpha_2}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-15:
    where: equation 15
    says: p_{03} = \frac{\beta_1}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-16:
    where: equation 16
    says: p_{04} = \frac{\beta_2}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-17:
    where: equation 17
    says: p_{05} = \frac{\beta_3}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-18:
    where: equation 18
    says: p_{06} = \frac{\beta_4}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-19:
    where: equation 19
    says: p_{10} = f_1^*(0)
  eq-20:
    where: equation 20
    says: p_{20} = f_2^*(0)
  eq-21:
    where: equation 21
    says: p_{30} = g_1^*(0)
  eq-22:
    where: equation 22
    says: p_{40} = g_2^*(0)
  eq-23:
    where: equation 23
    says: p_{50} = g_3^*(0)
  eq-24:
    where: equation 24
    says: p_{60} = g_4^*(0)
  eq-25:
    where: equation 25
    says: p_{01} + p_{02} + p_{03} + p_{04} + p_{05} + p_{06} = 1
  eq-26:
    where: equation 26
    says: p_{10} = p_{20} = p_{30} = p_{40} = p_{50} = p_{60} = 1
  eq-27:
    where: equation 27
    says: \mu_0 = \frac{1}{\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4}
  eq-28:
    where: equation 28
    says: \mu_1 = \int_0^{\infty} t f_1(t) dt
  eq-29:
    where: equation 29
    says: \mu_2 = \int_0^{\infty} t f_2(t) dt
  eq-30:
    where: equation 30
    says: \mu_3 = \int_0^{\infty} t g_1(t) dt
  eq-31:
    where: equation 31
    says: \mu_4 = \int_0^{\infty} t g_2(t) dt
  eq-32:
    where: equation 32
    says: \mu_5 = \int_0^{\infty} t g_3(t) dt
  eq-33:
    where: equation 33
    says: \mu_6 = \int_0^{\infty} t g_4(t) dt
  eq-34:
    where: equation 34
    says: \phi_0(t) = Q_{01}(t) \otimes \phi_1(t) + Q_{02}(t) \otimes \phi_2(t) + Q_{03}(t) + Q_{04}(t) + Q_{05}(t) + Q_{06}(t)
  eq-35:
    where: equation 35
    says: \phi_1(t) = Q_{10}(t) \otimes \phi_0(t)
  eq-36:
    where: equation 36
    says: \phi_2(t) = Q_{20}(t) \otimes \phi_0(t)
  eq-38:
    where: equation 38
    says: \text{MTSF} = \lim_{s \rightarrow 0} \frac{1 - \phi_0^{**}(s)}{s} = \frac{N}{D}
  eq-39:
    where: equation 39
    says: A_0(t) = M_0(t) + q_{01}(t) \otimes A_1(t) + q_{02}(t) \otimes A_2(t) + q_{03}(t) \otimes A_3(t) + q_{04}(t) \otimes A_4(t) + q_{05}(t) \otimes A_5(t) + q_{06}(t) \otimes A_6(t)
  eq-40:
    where: equation 40
    says: A_1(t) = q_{10}(t) \otimes A_0(t)
  eq-41:
    where: equation 41
    says: A_2(t) = q_{20}(t) \otimes A_0(t)
  eq-42:
    where: equation 42
    says: A_3(t) = q_{30}(t) \otimes A_0(t)
  eq-43:
    where: equation 43
    says: A_4(t) = q_{40}(t) \otimes A_0(t)
  eq-44:
    where: equation 44
    says: A_5(t) = q_{50}(t) \otimes A_0(t)
  eq-45:
    where: equation 45
    says: A_6(t) = q_{60}(t) \otimes A_0(t)
  M0:
    where: section IV.B
    says: M_0(t) = e^{-(\alpha_1 + \alpha_2 + \beta_1 + \beta_2 + \beta_3 + \beta_4)t}
  eq-47:
    where: equation 47
    says: A_0 = \lim_{s \rightarrow 0} s A_0^*(s) = \frac{N_1}{D_1}
  eq-48:
    where: equation 48
    says: B_{10}(t) = q_{01}(t) \otimes B_{11}(t) + q_{02}(t) \otimes B_{12}(t) + q_{03}(t) \otimes B_{13}(t) + q_{04}(t) \otimes B_{14}(t) + q_{05}(t) \otimes B_{15}(t) + q_{06}(t) \otimes B_{16}(t)
  eq-49:
    where: equation 49
    says: B_{11}(t) = q_{10}(t) \otimes B_{10}(t)
  eq-50:
    where: equation 50
    says: B_{12}(t) = q_{20}(t) \otimes B_{10}(t)
  eq-51:
    where: equation 51
    says: B_{13}(t) = W_3(t) + q_{30}(t) \otimes B_{10}(t)
  eq-52:
    where: equation 52
    says: B_{14}(t) = q_{40}(t) \otimes B_{10}(t)
  eq-53:
    where: equation 53
    says: B_{15}(t) = q_{50}(t) \otimes B_{10}(t)
  eq-54:
    where: equation 54
    says: B_{16}(t) = q_{60}(t) \otimes B_{10}(t)
  W3:
    where: section IV.C
    says: W_3(t) = \overline{G_1}(t)
  eq-56:
    where: equation 56
    says: B_{10} = \lim_{s \rightarrow 0} s B_{10}^*(s) = \frac{N_2}{D_1}
  eq-57:
    where: equation 57
    says: B_{20} = \frac{N_3}{D_1}
  eq-58:
    where: equation 58
    says: B_{30} = \frac{N_4}{D_1}
  eq-59:
    where: equation 59
    says: B_{40} = \frac{N_5}{D_1}
  eq-59b:
    where: equation 59, the second so numbered
    says: R_{10}(t) = Q_{01}(t) \otimes R_{11}(t) + Q_{02}(t) \otimes R_{12}(t) + Q_{03}(t) \otimes R_{13}(t) + Q_{04}(t) \otimes R_{14}(t) + Q_{05}(t) \otimes R_{15}(t) + Q_{06}(t) \otimes R_{16}(t)
  eq-60:
    where: equation 60
    says: R_{11}(t) = Q_{10}(t) \otimes R_{10}(t)
  eq-61:
    where: equation 61
    says: R_{12}(t) = Q_{20}(t) \otimes R_{10}(t)
  eq-62:
    where: equation 62
    says: R_{13}(t) = Q_{30}(t) \otimes \{1 + R_{10}(t)\}
  eq-63:
    where: equation 63
    says: R_{14}(t) = Q_{40}(t) \otimes R_{10}(t)
  eq-64:
    where: equation 64
    says: R_{15}(t) = Q_{50}(t) \otimes R_{10}(t)
  eq-65:
    where: equation 65
    says: R_{16}(t) = Q_{60}(t) \otimes R_{10}(t)
  eq-67:
    where: equation 67
    says: R_{10} = \lim_{s \rightarrow 0} s R_{10}^{**}(s) = \frac{N_6}{D_1}
  eq-68:
    where: equation 68
    says: R_{20} = \frac{N_7}{D_1}
  eq-69:
    where: equation 69
    says: R_{30} = \frac{N_8}{D_1}
  eq-70:
    where: equation 70
    says: R4_0 = \frac{N_9}{D_1}
  eq-71:
    where: equation 71
    says: f_1(t) = \lambda_1 e^{-\lambda_1 t}
  eq-72:
    where: equation 72
    says: f_2(t) = \lambda_2 e^{-\lambda_2 t}
  eq-73:
    where: equation 73
    says: g_1(t) = \gamma_1 e^{-\gamma_1 t}
  eq-74:
    where: equation 74
    says: g_2(t) = \gamma_2 e^{-\gamma_2 t}
  eq-75:
    where: equation 75
    says: g_3(t) = \gamma_3 e^{-\gamma_3 t}
  eq-76:
    where: equation 76
    says: g_4(t) = \gamma_4 e^{-\gamma_4 t}
  mtsf:
    where: section V
    of: MTSF
    value: 172.43006
  availability:
    where: section V
    of: A_0
    value: 0.95110
  busy-electrical:
    where: section V
    of: B_{10}
    value: 0.01348
  busy-electronic:
    where: section V
    of: B_{20}
    value: 0.00195
  busy-mechanical:
    where: section V
    of: B_{30}
    value: 0.01716
  busy-thermal:
    where: section V
    of: B_{40}
    value: 0.00469
  repairs-electrical:
    where: section V
    of: R_{10}
    value: 0.00203
  repairs-electronic:
    where: section V
    of: R_{20}
    value: 0.00037
  repairs-mechanical:
    where: section V
    of: R_{30}
    value: 0.00233
  repairs-thermal:
    where: section V
    of: R_{40}
    value: 0.00085

omitted:
  tables 1 and 2: They are the model itself.
  equations 37, 46, 55 and 66: They only name a numerator and a denominator in `s`, which are never printed.
  figures 1 to 4: The text copy has no figures.
