format: 1
model: series-with-standby.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
  - >-
    The paper states no base case, so each of its tables is fitted. Only the ratios `X_i` matter; with the
    other repair rates set to 1, a fitted `\lambda_3` is the ratio `X_3`.

notation:
  p: states

define:
  X_i: \frac{\lambda_i}{\mu_i}
  A_v: \text{availability}
  A_V: A_v
  B_P: B_p

claims:
  eq-1:
    where: equation 1
    says: \frac{dp_0(t)}{dt} = -(\lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5)p_0(t) + \mu_1 p_{20}(t) + \mu_2 p_4(t) + \mu_3 p_1(t) + \mu_4 p_5(t) + \mu_5 p_{19}(t)
  eq-2:
    where: equation 2
    says: \frac{dp_1(t)}{dt} = -(\mu_3 + \lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5)p_1(t) + \lambda_3 p_0(t) + \mu_1 p_6(t) + \mu_2 p_7(t) + \mu_3 p_2(t) + \mu_4 p_{18}(t) + \mu_5 p_{17}(t)
  eq-3:
    where: equation 3
    says: \frac{dp_2(t)}{dt} = -(\mu_3 + \lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5)p_2(t) + \lambda_3 p_1(t) + \mu_1 p_8(t) + \mu_2 p_9(t) + \mu_3 p_3(t) + \mu_5 p_{15}(t) + \mu_4 p_{16}(t)
  eq-4:
    where: equation 4
    says: \frac{dp_3(t)}{dt} = -(\mu_3 + \lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5)p_3(t) + \lambda_3 p_2(t) + \mu_1 p_{12}(t) + \mu_2 p_{13}(t) + \mu_3 p_{14}(t) + \mu_4 p_{10}(t) + \mu_5 p_{11}(t)
  eq-5:
    where: equation 5
    says: \frac{dp_4(t)}{dt} = -\mu_1 p_2(t) + \lambda_2 p_0(t)
  eq-6:
    where: equation 6
    says: \frac{dp_5(t)}{dt} = -\mu_4 p_5(t) + \lambda_4 p_0(t)
  eq-7:
    where: equation 7
    says: \frac{dp_6(t)}{dt} = -\mu_1 p_6(t) + \lambda_1 p_1(t)
  eq-8:
    where: equation 8
    says: \frac{dp_7(t)}{dt} = -\mu_2 p_7(t) + \lambda_2 p_1(t)
  eq-9:
    where: equation 9
    says: \frac{dp_8(t)}{dt} = -\mu_1 p_8(t) + \lambda_1 p_2(t)
  eq-10:
    where: equation 10
    says: \frac{dp_9(t)}{dt} = -\mu_2 p_9(t) + \lambda_2 p_2(t)
  eq-11:
    where: equation 11
    says: \frac{dp_{10}(t)}{dt} = -\mu_4 p_{10}(t) + \lambda_4 p_3(t)
  eq-12:
    where: equation 12
    says: \frac{dp_{11}(t)}{dt} = -\mu_5 p_{11}(t) + \lambda_5 p_3(t)
  eq-13:
    where: equation 13
    says: \frac{dp_{12}(t)}{dt} = -\mu_1 p_{12}(t) + \lambda_1 p_3(t)
  eq-14:
    where: equation 14
    says: \frac{dp_{13}(t)}{dt} = -\mu_2 p_{13}(t) + \lambda_2 p_3(t)
  eq-15:
    where: equation 15
    says: \frac{dp_{14}(t)}{dt} = -\mu_3 p_{14}(t) + \lambda_3 p_3(t)
  eq-16:
    where: equation 16
    says: \frac{dp_{15}(t)}{dt} = -\mu_5 p_{15}(t) + \lambda_5 p_2(t)
  eq-17:
    where: equation 17
    says: \frac{dp_{16}(t)}{dt} = -\mu_4 p_{16}(t) + \lambda_4 p_2(t)
  eq-18:
    where: equation 18
    says: \frac{dp_{17}(t)}{dt} = -\mu_5 p_{17}(t) + \lambda_5 p_1(t)
  eq-19:
    where: equation 19
    says: \frac{dp_{18}(t)}{dt} = -\mu_4 p_{18}(t) + \lambda_4 p_1(t)
  eq-20:
    where: equation 20
    says: \frac{dp_{19}(t)}{dt} = -\mu_5 p_{19}(t) + \lambda_5 p_0(t)
  eq-21:
    where: equation 21
    says: \frac{dp_{20}(t)}{dt} = -\mu_1 p_{20}(t) + \lambda_1 p_0(t)
  eq-22:
    where: equation 22
    says: p_1 = \frac{\lambda_3}{\mu_3} p_0
  balance-1:
    where: before equation 23
    says: \lambda_3 p_0(t) + \mu_1 p_6(t) + \mu_2 p_7(t) + \mu_3 p_2(t) + \mu_4 p_{18}(t) + \mu_5 p_{17}(t) = (\mu_3 + \lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5) p_1(t) \\ \Rightarrow \lambda_3 p_0 + \mu_3 p_2 = (\mu_3 + \lambda_3) p_1
    case: steady
  p1-again:
    where: before equation 23
    says: p_1 = \frac{\lambda_3}{\mu_3} p_0
  p2-again:
    where: before equation 23
    says: p_2 = \frac{\lambda_3^2}{\mu_3^2} p_0
  eq-23:
    where: equation 23
    says: p_2 = \left(\frac{\lambda_3}{\mu_3} \right)^2 p_0
  balance-2:
    where: before equation 24
    says: \lambda_3 p_1(t) + \mu_1 p_8(t) + \mu_2 p_9(t) + \mu_3 p_3(t) + \mu_5 p_{15}(t) + \mu_4 p_{16}(t) = (\mu_3 + \lambda_1 + \lambda_2 + \lambda_3 + \lambda_4 + \lambda_5) p_2(t) \\ \Rightarrow \lambda_3 p_1 + \mu_3 p_3 = (\mu_3 + \lambda_3) p_2
    case: steady
  eq-24:
    where: equation 24
    says: p_3 = \left(\frac{\lambda_3}{\mu_3} \right)^3 p_0
  eq-25:
    where: equation 25
    says: p_4 = \frac{\lambda_2}{\mu_2} p_0
  eq-26:
    where: equation 26
    says: p_5 = \frac{\lambda_4}{\mu_4} p_0
  eq-27:
    where: equation 27
    says: p_6 = \frac{\lambda_1}{\mu_1} p_1 = \frac{\lambda_1}{\mu_1} \times \frac{\lambda_3}{\mu_3} p_0 = \frac{\lambda_1 \lambda_3}{\mu_1 \mu_3} p_0
  eq-28:
    where: equation 28
    says: p_7 = \frac{\lambda_2}{\mu_2} p_1 = \frac{\lambda_2}{\mu_2} \times \frac{\lambda_3}{\mu_3} p_0 = \frac{\lambda_2 \lambda_3}{\mu_2 \mu_3} p_0
  eq-29:
    where: equation 29
    says: p_8 = \frac{\lambda_1}{\mu_1} p_2 = \frac{\lambda_1}{\mu_1} \left(\frac{\lambda_3}{\mu_3} \right)^2 p_0
  eq-30:
    where: equation 30
    says: p_9 = \frac{\lambda_2}{\mu_2} p_2 = \frac{\lambda_2}{\mu_2} \left(\frac{\lambda_3}{\mu_3} \right)^2 p_0
  eq-31:
    where: equation 31
    says: p_{10} = \frac{\lambda_4}{\mu_4} p_3 = \frac{\lambda_4}{\mu_4} \left(\frac{\lambda_3}{\mu_3} \right)^3 p_0
  eq-32:
    where: equation 32
    says: p_{11} = \frac{\lambda_5}{\mu_5} p_3 = \frac{\lambda_5}{\mu_5} \left(\frac{\lambda_3}{\mu_3} \right)^3 p_0
  eq-33:
    where: equation 33
    says: p_{12} = \frac{\lambda_1}{\mu_1} p_3 = \frac{\lambda_1}{\mu_1} \left(\frac{\lambda_3}{\mu_3} \right)^3 p_0
  eq-34:
    where: equation 34
    says: p_{13} = \frac{\lambda_2}{\mu_2} p_3 = \frac{\lambda_2}{\mu_2} \left(\frac{\lambda_3}{\mu_3} \right)^3 p_0
  eq-35:
    where: equation 35
    says: p_{14} = \frac{\lambda_3}{\mu_3} p_3 = \left(\frac{\lambda_3}{\mu_3} \right)^4 p_0
  eq-36:
    where: equation 36
    says: p_{15} = \frac{\lambda_5}{\mu_5} p_2 = \frac{\lambda_5}{\mu_5} \left(\frac{\lambda_3}{\mu_3} \right)^2 p_0
  eq-37:
    where: equation 37
    says: p_{16} = \frac{\lambda_4}{\mu_4} p_2 = \frac{\lambda_4}{\mu_4} \left(\frac{\lambda_3}{\mu_3} \right)^2 p_0
  eq-38:
    where: equation 38
    says: p_{17} = \frac{\lambda_5}{\mu_5} p_1 = \frac{\lambda_5}{\mu_5} \left(\frac{\lambda_3}{\mu_3} \right) p_0
  eq-39:
    where: equation 39
    says: p_{18} = \frac{\lambda_4}{\mu_4} p_1 = \frac{\lambda_4}{\mu_4} \left(\frac{\lambda_3}{\mu_3} \right) p_0
  eq-40:
    where: equation 40
    says: p_{19} = \frac{\lambda_5}{\mu_5} p_0
  eq-41:
    where: equation 41
    says: p_{20} = \frac{\lambda_1}{\mu_1} p_0
  eq-42:
    where: equation 42
    says: \sum_{i=0}^{20} p_i = 1
  eq-43:
    where: equation 43
    says: p_0 + p_1 + p_2 + p_3 + p_4 + p_5 + p_6 + p_7 + p_8 + p_9 + p_{10} + \dots + p_{20} = 1
  eq-44:
    where: equation 44
    says: p_0 = \frac{1}{1 + (X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)}
  eq-45:
    where: equation 45
    says: A_v = \sum_{i=0}^3 p_i
  eq-46:
    where: equation 46
    says: A_v = p_0 + p_1 + p_2 + p_3 = p_0 + X_3 p_0 + X_3^2 p_0 + X_3^3 p_0 = p_0 (1 + X_3 + X_3^2 + X_3^3)
  eq-47:
    where: equation 47
    says: A_v = \frac{1 + X_3 + X_3^2 + X_3^3}{1 + (X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)}
  eq-48:
    where: equation 48
    says: B_p = \sum_{K=1}^{20} p_K
  eq-49:
    where: equation 49
    says: B_p = p_1 + p_2 + p_3 + p_4 + p_5 + p_6 + p_7 + p_8 + p_9 + p_{10} + \dots + p_{20}
  eq-50:
    where: equation 50
    says: B_p = \frac{(X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)}{1 + (X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)}
  eq-51:
    where: equation 51
    says: P_F = C_0 A_V - C_1 B_P
  eq-52:
    where: equation 52
    says: P_F = C_0 \left[\frac{1 + X_3 + X_3^2 + X_3^3}{1 + (X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)} \right] - C_1 \left[\frac{(X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)}{1 + (X_1 + X_2 + X_3 + X_4 + X_5)(1 + X_3 + X_3^2 + X_3^3)} \right]
  table-1:
    where: table 1
    of: P_F
    at: {mu_2: 1, mu_3: 1, mu_4: 1, mu_5: 1}
    fit: [lambda_2, lambda_3, lambda_4, lambda_5]
    rows: {lambda_1: [0.0500, 0.0680, 0.0860, 0.1040, 0.1220]}
    columns: {mu_1: [0.1000, 0.1850, 0.2700, 0.3550, 0.4400]}
    values:
      - [377.73, 432.90, 456.71, 469.98, 478.44]
      - [341.89, 408.05, 437.88, 454.85, 465.81]
      - [311.05, 385.42, 420.28, 440.51, 453.72]
      - [284.23, 364.71, 403.80, 426.89, 442.14]
      - [260.70, 345.70, 388.33, 413.94, 431.03]
  table-2:
    where: table 2
    of: P_F
    at: {mu_1: 1, mu_3: 1, mu_4: 1, mu_5: 1}
    fit: [lambda_1, lambda_3, lambda_4, lambda_5]
    rows: {lambda_2: [0.0750, 0.1000, 0.1250, 0.1500, 0.1750]}
    columns: {mu_2: [0.1000, 0.2000, 0.3000, 0.4000, 0.5000]}
    values:
      - [343.20, 424.33, 458.42, 477.17, 489.04]
      - [301.75, 394.18, 435.23, 458.42, 473.31]
      - [267.40, 367.30, 413.89, 440.84, 458.42]
      - [238.45, 343.20, 394.18, 424.34, 444.27]
      - [213.74, 321.46, 375.93, 408.81, 430.82]
  table-3:
    where: table 3
    of: P_F
    at: {mu_1: 1, mu_2: 1, mu_4: 1, mu_5: 1}
    fit: [lambda_1, lambda_2, lambda_4, lambda_5]
    rows: {lambda_3: [0.0400, 0.0575, 0.0750, 0.9250, 0.1100]}
    columns: {mu_3: [0.1250, 0.2000, 0.2750, 0.3500, 0.4250]}
    values:
      - [383.34, 389.81, 392.45, 393.90, 394.83]
      - [373.95, 385.21, 389.36, 391.55, 392.93]
      - [362.11, 379.93, 386.03, 389.10, 390.97]
      - [347.96, 373.76, 382.36, 386.49, 388.93]
      - [332.10, 366.62, 378.26, 383.68, 386.79]
  table-4:
    where: table 4
    of: P_F
    at: {mu_1: 1, mu_2: 1, mu_3: 1, mu_5: 1}
    fit: [lambda_1, lambda_2, lambda_3, lambda_5]
    rows: {lambda_4: [0.0500, 0.0650, 0.0800, 0.0950, 0.1100]}
    columns: {mu_4: [0.1550, 0.2300, 0.3050, 0.3800, 0.4550]}
    values:
      - [522.47, 562.51, 584.90, 599.20, 609.13]
      - [489.68, 537.10, 564.25, 581.83, 594.15]
      - [460.17, 513.57, 544.80, 565.30, 579.79]
      - [433.47, 491.71, 526.47, 549.56, 566.01]
      - [409.21, 471.36, 509.14, 534.54, 552.78]
  table-5:
    where: table 5
    of: P_F
    at: {mu_1: 1, mu_2: 1, mu_3: 1, mu_4: 1}
    fit: [lambda_1, lambda_2, lambda_3, lambda_4]
    rows: {lambda_5: [0.0550, 0.0660, 0.0770, 0.0880, 0.0990]}
    columns: {mu_5: [0.1000, 0.1950, 0.2900, 0.3850, 0.4800]}
    values:
      - [343.58, 398.30, 420.44, 432.42, 439.92]
      - [324.45, 385.69, 411.12, 425.03, 433.82]
      - [306.90, 373.70, 402.12, 417.86, 427.86]
      - [290.74, 362.29, 393.44, 410.88, 422.02]
      - [275.82, 351.41, 385.05, 404.08, 416.32]
  one-base-case:
    where: tables 1 to 5
    note: The tables compare the subsystems of one plant, so they should share one base case.
    same: [table-1, table-2, table-3, table-4, table-5]
  table-6-A:
    where: table 6, subsystem A
    of: [P_F, A_v]
    using: table-1
    at: {lambda_1: 0.0500, mu_1: 0.4400, mu_2: 1, mu_3: 1, mu_4: 1, mu_5: 1}
    values: [478.44, 54%]
  table-6-B:
    where: table 6, subsystem B
    of: [P_F, A_v]
    using: table-2
    at: {lambda_2: 0.0750, mu_1: 1, mu_2: 0.5000, mu_3: 1, mu_4: 1, mu_5: 1}
    values: [489.04, 54%]
  table-6-C:
    where: table 6, subsystem C
    of: [P_F, A_v]
    using: table-3
    at: {lambda_3: 0.0400, mu_1: 1, mu_2: 1, mu_3: 0.4250, mu_4: 1, mu_5: 1}
    values: [394.83, 45%]
  table-6-D:
    where: table 6, subsystem D
    of: [P_F, A_v]
    using: table-4
    at: {lambda_4: 0.0500, mu_1: 1, mu_2: 1, mu_3: 1, mu_4: 0.4550, mu_5: 1}
    values: [609.13, 65%]
  table-6-E:
    where: table 6, subsystem E
    of: [P_F, A_v]
    using: table-5
    at: {lambda_5: 0.0550, mu_1: 1, mu_2: 1, mu_3: 1, mu_4: 1, mu_5: 0.4800}
    values: [439.92, 43%]

omitted:
  section 8, the two costs: They are the model's values.
  table 6, that these rates are the best: Each is the corner of its table. The genetic search is not described.
  figures 1 to 12: The text copy has no figures. The model's table is read from the differential equations.
