format: 1
model: boiler-and-fans.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
define:
  K_1: \frac{\lambda_2}{\lambda} \int_0^{\infty} t g_1(t) dt
  K_2: \frac{\lambda_1}{\lambda} \int_0^{\infty} t g_2(t) dt
  N: \mu_0 + \mu_2 p_{02} + \mu_3 p_{03}
  D: 1 - p_{02} p_{20} - p_{03} p_{30}
  N_1: \mu_0 [1 - p_{37} - p_{24} - p_{23}^{(5)} p_{32}^{(6)} + p_{24} p_{37}]
  D_1: \mu_0 (p_{20} - p_{20} p_{37} + p_{30} p_{23}^{(5)}) + \mu_1 p_{01} (p_{20} - p_{20} p_{37} + p_{30} p_{23}^{(5)}) + (\mu_2 + K_1) (p_{02} - p_{02} p_{37} + p_{03} p_{32}^{(6)}) + (\mu_3 + K_2) (p_{03} - p_{03} p_{24} + p_{02} p_{23}^{(5)}) + \mu_4 p_{24} ((1 - p_{01})(1 - p_{37}) - p_{03} p_{30}) + \mu_7 p_{37} ((1 - p_{01})(1 - p_{24}) - p_{02} p_{20})
  N_2: \mu_2 [p_{02} + p_{03} p_{32}^{(6)} - p_{02} p_{37}] + \mu_3 [p_{03} + p_{02} p_{23}^{(5)} - p_{03} p_{24}]
  N_3: \mu_2 (p_{02} - p_{02} p_{37} + p_{03} p_{32}^{(6)}) + \mu_3 (p_{03} - p_{03} p_{24} + p_{02} p_{23}^{(5)}) + K_3 (p_{01} - p_{01} p_{24} - p_{02} p_{24} - p_{01} p_{37} - p_{03} p_{37} + p_{01} p_{24} p_{37} - p_{02} p_{24} p_{37} - p_{03} p_{24} p_{37} + p_{02} p_{37} p_{23}^{(5)} + p_{03} p_{24} p_{32}^{(6)} - p_{01} p_{23}^{(5)} p_{32}^{(6)})
  N_4: 1 - p_{24} - p_{37} - p_{37} p_{24} - p_{23}^{(5)} p_{32}^{(6)}

claims:
  p01:
    where: section 4
    says: p_{01} = \frac{\lambda}{\lambda + \lambda_1 + \lambda_2}
  p02:
    where: section 4
    says: p_{02} = \frac{\lambda_1}{\lambda + \lambda_1 + \lambda_2}
  p03:
    where: section 4
    says: p_{03} = \frac{\lambda_2}{\lambda + \lambda_1 + \lambda_2}
  p10:
    where: section 4
    says: p_{10} = 1
  p20:
    where: section 4
    says: p_{20} = g_1^*(\lambda + \lambda_2)
  p24:
    where: section 4
    says: p_{24} = \frac{\lambda}{\lambda + \lambda_2} [1 - g_1^*(\lambda + \lambda_2)]
  p25:
    where: section 4
    says: p_{25} = p_{23^5} = \frac{\lambda_2}{\lambda + \lambda_2} [1 - g_1^*(\lambda + \lambda_2)]
  p30:
    where: section 4
    says: p_{30} = g_2^*(\lambda + \lambda_1)
  p37:
    where: section 4
    says: p_{37} = \frac{\lambda}{\lambda + \lambda_1} [1 - g_2^*(\lambda + \lambda_1)]
  p36:
    where: section 4
    says: p_{36} = p_{32^6} = \frac{\lambda_1}{\lambda + \lambda_1} [1 - g_2^*(\lambda + \lambda_1)]
  p42:
    where: section 4
    says: p_{42} = 1
  p53:
    where: section 4
    says: p_{53} = 1
  p62:
    where: section 4
    says: p_{62} = 1
  p73:
    where: section 4
    says: p_{73} = 1
  sum-p01:
    where: section 4
    says: p_{01} + p_{02} + p_{03} = 1
  p10-again:
    where: section 4
    says: p_{10} = 1
  sum-p20:
    where: section 4
    says: p_{20} + p_{24} + p_{25} = 1
  sum-p20-via-5:
    where: section 4
    says: p_{20} + p_{24} + p_{23^5} = 1
  sum-p30:
    where: section 4
    says: p_{30} + p_{36} + p_{37} = 1
  sum-p30-via-6:
    where: section 4
    says: p_{30} + p_{37} + p_{32^6} = 1
  p42-again:
    where: section 4
    says: p_{42} = p_{53} = 1
  p62-again:
    where: section 4
    says: p_{62} = p_{73} = 1
  mu0:
    where: section 4
    says: \mu_0 = \frac{1}{\lambda + \lambda_1 + \lambda_2}
  mu1:
    where: section 4
    says: \mu_1 = -g^{*'}(0)
  mu2:
    where: section 4
    says: \mu_2 = \frac{1}{\lambda + \lambda_2} [1 - g_1^*(\lambda + \lambda_2)]
  mu3:
    where: section 4
    says: \mu_3 = \frac{1}{\lambda + \lambda_1} [1 - g_2^*(\lambda + \lambda_1)]
  mu4:
    where: section 4
    says: \mu_4 = -g^{*'}(0)
  mu5:
    where: section 4
    says: \mu_5 = -g_1^{*'}(0)
  mu6:
    where: section 4
    says: \mu_6 = -g_2^{*'}(0)
  mu7:
    where: section 4
    says: \mu_7 = -g^{*'}(0)
  mij:
    where: section 4
    says: m_{ij} = \int_0^{\infty} t dQ_{ij}(t) = -q_{ij}^{*'}(0)
  sum-m01:
    where: section 4
    says: m_{01} + m_{02} + m_{03} = \mu_0
  m10:
    where: section 4
    says: m_{10} = \mu_1
  sum-m20:
    where: section 4
    says: m_{20} + m_{24} + m_{25} = \mu_2
  sum-m20-via-5:
    where: section 4
    says: m_{20} + m_{23^5} + m_{24} = \mu_2 + K_1
  sum-m30:
    where: section 4
    says: m_{30} + m_{36} + m_{37} = \mu_3
  sum-m30-via-6:
    where: section 4
    says: m_{30} + m_{32^6} + m_{37} = \mu_3 + K_2
  m42:
    where: section 4
    says: m_{42} = \mu_4
  m53:
    where: section 4
    says: m_{53} = \mu_5
  m62:
    where: section 4
    says: m_{62} = \mu_6
  m73:
    where: section 4
    says: m_{73} = \mu_7
  mtsf-limit:
    where: section 5.1
    says: MTSF = T_0 = \lim_{s \rightarrow 0} \frac{1 - \phi_0^{**}(s)}{s}
  mtsf:
    where: section 5.1
    says: T_0 = \frac{N}{D}
  full-capacity:
    where: section 5.2
    says: A_0 = \lim_{s \rightarrow 0} (sA_0^*(s)) = \frac{N_1}{D_1}
  reduced-capacity:
    where: section 5.3
    says: R_0 = \lim_{s \rightarrow 0} (sR_0^*(s)) = \frac{N_2}{D_1}
  busy:
    where: section 5.4
    says: B_0 = \lim_{s \rightarrow 0} (sB_0^*(s)) = \frac{N_3}{D_1}
  busy-with-K3:
    where: section 5.4
    says: B_0 = \lim_{s \rightarrow 0} (sB_0^*(s)) = \frac{N_3}{D_1}
    define: {K_3: \mu_1}
    note: The paper never defines `K_3`. Here it is taken as the mean time to repair the boiler.
  repairs:
    where: section 5.5
    says: V_0 = \lim_{s \rightarrow 0} (sV_0^{**}(s)) = \frac{N_4}{D_1}
  profit:
    where: section 6
    says: P = C_0 A_0 + C_1 R_0 - C_2 B_0 - C_3 V_0
  g:
    where: section 7
    says: g(t) = \alpha e^{-\alpha t}
  g1:
    where: section 7
    says: g_1(t) = \alpha_1 e^{-\alpha_1 t}
  g2:
    where: section 7
    says: g_2(t) = \alpha_2 e^{-\alpha_2 t}
  p01-particular:
    where: section 7
    says: p_{01} = \frac{\lambda}{\lambda + \lambda_1 + \lambda_2}
    case: particular
  p02-particular:
    where: section 7
    says: p_{02} = \frac{\lambda_1}{\lambda + \lambda_1 + \lambda_2}
    case: particular
  p03-particular:
    where: section 7
    says: p_{03} = \frac{\lambda_2}{\lambda + \lambda_1 + \lambda_2}
    case: particular
  p10-particular:
    where: section 7
    says: p_{10} = 1
    case: particular
  p20-particular:
    where: section 7
    says: p_{20} = \frac{\lambda_1}{\lambda + \alpha_1 + \lambda_2}
    case: particular
  p24-particular:
    where: section 7
    says: p_{24} = \frac{\lambda}{\lambda + \alpha_1 + \lambda_2}
    case: particular
  p25-particular:
    where: section 7
    says: p_{25} = \frac{\lambda_2}{\lambda + \alpha_1 + \lambda_2}
    case: particular
  p23-5-particular:
    where: section 7
    says: p_{23}^{(5)} = \frac{\lambda_2}{\lambda + \alpha_1 + \lambda_2}
    case: particular
  p30-particular:
    where: section 7
    says: p_{30} = \frac{\lambda_2}{\lambda + \alpha_2 + \lambda_1}
    case: particular
  p37-particular:
    where: section 7
    says: p_{37} = \frac{\lambda}{\lambda + \alpha_2 + \lambda_1}
    case: particular
  p36-particular:
    where: section 7
    says: p_{36} = \frac{\lambda_1}{\lambda + \alpha_2 + \lambda_1}
    case: particular
  p32-6-particular:
    where: section 7
    says: p_{32}^{(6)} = \frac{\lambda_1}{\lambda + \alpha_2 + \lambda_1}
    case: particular
  p42-particular:
    where: section 7
    says: p_{42} = 1
    case: particular
  p53-particular:
    where: section 7
    says: p_{53} = 1
    case: particular
  p62-particular:
    where: section 7
    says: p_{62} = 1
    case: particular
  p73-particular:
    where: section 7
    says: p_{73} = 1
    case: particular
  mu0-particular:
    where: section 7
    says: \mu_0 = \frac{1}{\lambda + \lambda_1 + \lambda_2}
    case: particular
  mu1-particular:
    where: section 7
    says: \mu_1 = \frac{1}{\alpha}
    case: particular
  mu2-particular:
    where: section 7
    says: \mu_2 = \frac{1}{\lambda + \alpha_1 + \lambda_2}
    case: particular
  mu3-particular:
    where: section 7
    says: \mu_3 = \frac{1}{\lambda + \alpha_2 + \lambda_1}
    case: particular
  mu4-particular:
    where: section 7
    says: \mu_4 = \frac{1}{\alpha}
    case: particular
  mu5-particular:
    where: section 7
    says: \mu_5 = \frac{1}{\alpha_1}
    case: particular
  mu6-particular:
    where: section 7
    says: \mu_6 = \frac{1}{\alpha_2}
    case: particular
  mu7-particular:
    where: section 7
    says: \mu_7 = \frac{1}{\alpha}
    case: particular
  table-2-mtsf:
    where: table 2
    of: MTSF
    value: 8380.65
  table-2-full-capacity:
    where: table 2
    of: A_0
    value: .9715219
  table-2-reduced-capacity:
    where: table 2
    of: R_0
    value: .0067098
  table-2-busy:
    where: table 2
    of: B_0
    value: .0224305
  table-2-repairs:
    where: table 2
    of: V_0
    value: .0003274
  table-3:
    where: table 3
    of: MTSF
    rows: {lambda: [0.0001186, 0.0001286, 0.0001386, 0.0001486, 0.0001586, 0.0001686, 0.0001786, 0.0001886, 0.0001986]}
    columns: {lambda_1: [.0001171, .001171, .01171]}
    values:
      - [8380.645, 7969.35, 6075.088]
      - [7732.617, 7381.243, 5727.469]
      - [7177.614, 6873.971, 5417.479]
      - [6696.944, 6431.938, 5139.321]
      - [6276.613, 6043.321, 4888.332]
      - [5905.93, 5698.989, 4660.716]
      - [5576.589, 5391.78, 4453.354]
      - [5282.038, 5115.997, 4263.658]
      - [5017.043, 4867.053, 4089.462]
  table-4:
    where: table 4
    of: [A_0, A_0 + R_0]
    rows: {lambda: [0.0001186, 0.0001286, 0.0001386, 0.0001486, 0.0001586, 0.0001686, 0.0001786, 0.0001886, 0.0001986]}
    values:
      - [0.9715219, 0.9782318]
      - [0.9706899, 0.977394]
      - [0.9697939, 0.9764918]
      - [0.9688474, 0.9755388]
      - [0.9678605, 0.9745451]
      - [0.9668411, 0.9735186]
      - [0.9657951, 0.9724654]
      - [0.9647273, 0.9713902]
      - [0.9636414, 0.9702968]
  table-5:
    where: table 5
    of: P
    fit: [C_0, C_1, C_2]
    rows: {lambda: [0.0001186, 0.0001286, 0.0001386, 0.0001486, 0.0001586, 0.0001686, 0.0001786, 0.0001886, 0.0001986]}
    columns: {lambda_1: [.0001171, .0001571, .0001971]}
    values:
      - [172781.5, 172093.9, 171411]
      - [172474.5, 171815.4, 171160.6]
      - [172156.3, 171521.8, 170891.1]
      - [171829.5, 171216.3, 170606.7]
      - [171495.9, 170901.3, 170310.2]
      - [171156.9, 170578.8, 170004.1]
      - [170813.4, 170250.1, 169690]
      - [170466.5, 169916.4, 169369.4]
      - [170116.7, 169578.6, 169043.4]
  table-6:
    where: table 6
    of: P
    fit: [C_1, C_2]
    rows: {C_0: [2000, 22000, 42000, 62000, 82000, 102000, 122000, 142000, 162000, 182000, 202000]}
    columns: {lambda: [.0001186, .0006523, .001186]}
    values:
      - [-149.4041, -8112.051, -15089.3]
      - [19281.03, 10118.54, 2013.955]
      - [38711.47, 28349.14, 19117.24]
      - [58141.91, 46579.73, 36220.52]
      - [77572.35, 64810.33, 53323.8]
      - [97002.79, 83040.92, 70427.08]
      - [116433.2, 101271.5, 87530.37]
      - [135863.7, 119502.1, 104633.6]
      - [155294.1, 137732.7, 121736.9]
      - [174724.5, 155963.3, 138840.2]
      - [194155, 174193.9, 155943.5]
  table-7:
    where: table 7
    note: The cut point is the `C_0` at which the profit is 0.
    of: \frac{C_2 B_0 + C_3 V_0 - C_1 R_0}{A_0}
    using: table-6
    rows: {lambda: [.0001186, .0006523, .001186]}
    values: [2154, 10900, 19645]

omitted:
  table 1: It gives the model's values.
  figures 1 to 5: The text copy has no figures. The model's table is read from the printed `p_{ij}`.
