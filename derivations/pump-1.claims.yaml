format: 1
model: pump-1.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
notation:
  label: 1
  functions: {zeta: mtsf, Lambda: availability}

define:
  \mathcal{N}(s): Q_{03}^{**1}(s)
  \mathcal{D}(s): 1 - Q_{01}^{**1}(s)Q_{10}^{**1}(s) - Q_{02}^{**1}(s)Q_{20}^{**1}(s)
  \mathcal{N}_1: \mu_0^1 + p_{01}^1 \mu_1^1 + p_{02}^1 \mu_2^1
  \mathcal{D}_1: p_{03}^1
  \mathcal{N}_1^A: \mu_0^1 + p_{01}^1 \mu_1^1 + p_{02}^1 \mu_2^1
  \mathcal{D}_1^A: \mu_0^1 + p_{01}^1 \mu_1^1 + p_{02}^1 \mu_2^1 + p_{03}^1 \mu_3^1

claims:
  dQ01:
    where: section 5.1
    says: dQ_{01}^1(t) = \lambda_{11}e^{-(\lambda_{11}+\lambda_{12}+\lambda_{13})t} dt
  dQ02:
    where: section 5.1
    says: dQ_{02}^1(t) = \lambda_{12}e^{-(\lambda_{11}+\lambda_{12}+\lambda_{13})t} dt
  dQ03:
    where: section 5.1
    says: dQ_{03}^1(t) = \lambda_{13}e^{-(\lambda_{11}+\lambda_{12}+\lambda_{13})t} dt
  dQ10:
    where: section 5.1
    says: dQ_{10}^1(t) = g_1(t)dt
  dQ20:
    where: section 5.1
    says: dQ_{20}^1(t) = g_2(t)dt
  dQ30:
    where: section 5.1
    says: dQ_{30}^1(t) = g_3(t)dt
  p01:
    where: section 5.1
    says: p_{01}^1 = \lim_{s \rightarrow 0} q_{01}^{1*}(s) = \frac{\lambda_{11}}{\lambda_{11}+\lambda_{12}+\lambda_{13}}
  p02:
    where: section 5.1
    says: p_{02}^1 = \lim_{s \rightarrow 0} q_{02}^{1*}(s) = \lim_{s \rightarrow 0} L[q_{02}^1(t)] = \frac{\lambda_{12}}{\lambda_{11} + \lambda_{12} + \lambda_{13}}
  p03:
    where: section 5.1
    says: p_{03}^1 = \lim_{s \rightarrow 0} q_{03}^{1*}(s) = \lim_{s \rightarrow 0} L[q_{03}^1(t)] = \frac{\lambda_{13}}{\lambda_{11} + \lambda_{12} + \lambda_{13}}
  sum-p01:
    where: section 5.1
    says: p_{01}^1 + p_{02}^1 + p_{03}^1 = 1
  p10:
    where: section 5.1
    says: p_{10}^1 = \lim_{s \rightarrow 0} \frac{\alpha_1}{s + \alpha_1} = 1
  p20:
    where: section 5.1
    says: p_{20}^1 = \lim_{s \rightarrow 0} \frac{\alpha_2}{s + \alpha_2} = 1
  p30:
    where: section 5.1
    says: p_{30}^1 = \lim_{s \rightarrow 0} \frac{\alpha_3}{s + \alpha_3} = 1
  mu0:
    where: section 5.1
    says: \mu_0^1 = \int_0^\infty e^{-(\lambda_{11}+\lambda_{12}+\lambda_{13})t} dt = \frac{1}{\lambda_{11} + \lambda_{12} + \lambda_{13}}
  mu1:
    where: section 5.1
    says: \mu_1^1 = \int_0^\infty \overline{G}_1(t) dt = \int_0^\infty e^{-\alpha_1 t} dt = \frac{1}{\alpha_1}
  mu2:
    where: section 5.1
    says: \mu_2^1 = \int_0^\infty \overline{G}_2(t) dt = \int_0^\infty e^{-\alpha_2 t} dt = \frac{1}{\alpha_2}
  mu3:
    where: section 5.1
    says: \mu_3^1 = \int_0^\infty \overline{G}_3(t) dt = \int_0^\infty e^{-\alpha_3 t} dt = \frac{1}{\alpha_3}
  mij:
    where: section 5.1
    says: m_{ij}^1 = \int_0^\infty t dQ_{ij}^1(t) = -q_{ij}^{1*'}(0)
  sum-mij:
    where: section 5.1
    says: \sum_j m_{ij}^1 = \mu_i^1
  m01:
    where: section 5.1
    says: m_{01}^1 = \frac{\lambda_{11}}{(\lambda_{11} + \lambda_{12} + \lambda_{13})^2}
  m02:
    where: section 5.1
    says: m_{02}^1 = \frac{\lambda_{12}}{(\lambda_{11} + \lambda_{12} + \lambda_{13})^2}
  m03:
    where: section 5.1
    says: m_{03}^1 = \frac{\lambda_{13}}{(\lambda_{11} + \lambda_{12} + \lambda_{13})^2}
  sum-m01:
    where: section 5.1
    says: m_{01}^1 + m_{02}^1 + m_{03}^1 = \frac{1}{\lambda_{11} + \lambda_{12} + \lambda_{13}} = \mu_0^1
  m10:
    where: section 5.1
    says: m_{10}^1 = \mu_1^1
  m20:
    where: section 5.1
    says: m_{20}^1 = \mu_2^1
  m30:
    where: section 5.1
    says: m_{30}^1 = \mu_3^1
  zeta0:
    where: section 6.1
    says: \zeta_0^1(t) = Q_{01}^1(t)(s) \zeta_1^1(t) + Q_{02}^1(t)(s) \zeta_2^1(t) + Q_{03}^1(t)
  zeta1:
    where: section 6.1
    says: \zeta_1^1(t) = Q_{10}^1(t)(s) \zeta_0^1(t)
  zeta2:
    where: section 6.1
    says: \zeta_2^1(t) = Q_{20}^1(t)(s) \zeta_0^1(t)
  mtsf-limit:
    where: section 6.1
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \zeta_0^{**1}(s)}{s}
  mtsf-transform:
    where: section 6.1
    says: \zeta_0^{**1}(s) = \frac{Q_{03}^{**1}(s)}{1 - Q_{01}^{**1}(s)Q_{10}^{**1}(s) - Q_{02}^{**1}(s)Q_{20}^{**1}(s)} = \frac{\mathcal{N}(s)}{\mathcal{D}(s)}
  mtsf:
    where: section 6.1
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \frac{\mathcal{N}(s)}{\mathcal{D}(s)}}{s} = \lim_{s \rightarrow 0} \frac{\mathcal{D}(s) - \mathcal{N}(s)}{s\mathcal{D}(s)} = \lim_{s \rightarrow 0} \frac{\mathcal{D}'(s) - \mathcal{N}'(s)}{s\mathcal{D}'(s) + \mathcal{D}(s)} = \frac{\mathcal{D}'(0) - \mathcal{N}'(0)}{\mathcal{D}(0)} = \frac{\mathcal{N}_1}{\mathcal{D}_1}
  Lambda0:
    where: section 6.2
    says: \Lambda_0^1(t) = \mathcal{M}_0^1(t) + q_{01}^1(t) \odot \Lambda_1^1(t) + q_{02}^1(t) \odot \Lambda_2^1(t) + q_{03}^1(t) \odot \Lambda_3^1(t)
  Lambda1:
    where: section 6.2
    says: \Lambda_1^1(t) = \mathcal{M}_1^1(t) + q_{10}^1(t) \odot \Lambda_0^1(t)
  Lambda2:
    where: section 6.2
    says: \Lambda_2^1(t) = \mathcal{M}_2^1(t) + q_{20}^1(t) \odot \Lambda_0^1(t)
  Lambda3:
    where: section 6.2
    says: \Lambda_3^1(t) = q_{30}^1(t) \odot \Lambda_0^1(t)
  M0:
    where: section 6.2
    says: \mathcal{M}_0^1(t) = e^{-(\lambda_{11} + \lambda_{12} + \lambda_{13})t}
  M1:
    where: section 6.2
    says: \mathcal{M}_1^1(t) = \overline{G}_1(t)
  M2:
    where: section 6.2
    says: \mathcal{M}_2^1(t) = \overline{G}_2(t)
  availability:
    where: section 6.2
    says: \Lambda_0^1 = \lim_{s \rightarrow 0} s\Lambda_0^{*1}(s) = \frac{\mathcal{N}_1^A}{\mathcal{D}_1^A}
  availability-transform:
    where: section 6.2
    says: \Lambda_0^{*1}(s) = \frac{\mathcal{M}_0^{*1}(s) + q_{01}^{*1}(s)\mathcal{M}_1^{*1}(s) + q_{02}^{*1}(s)\mathcal{M}_2^{*1}(s)}{1 - q_{01}^{*1}(s)q_{10}^{*1}(s) - q_{02}^{*1}(s)q_{20}^{*1}(s) - q_{03}^{*1}(s)q_{30}^{*1}(s)}
  mtsf-value:
    where: section 6.4
    of: MTSF
    value: 1432.79
  availability-value:
    where: section 6.4
    of: \Lambda_0
    value: 0.996
  table-1:
    where: table 1
    of:
      - \frac{\partial(MTSF)}{\partial r}
      - \frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}
    rows: {r: [lambda_11, lambda_12, lambda_13, alpha_1, alpha_2, alpha_3]}
    values:
      - [1.0206e4, 0.0086]
      - [1.1451e4, 0.0078]
      - [-2.0166e6, -1]
      - [-88.7493, -0.0086]
      - [-90.3032, -0.0078]
      - [0, 0]
  table-3-mtsf:
    where: table 3
    of: \left|\frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}\right|
    rows: {r: [lambda_13, lambda_11, alpha_1, lambda_12, alpha_2, alpha_3]}
    order: decreasing
  table-2:
    where: table 2
    of:
      - \frac{\partial(\Lambda_0)}{\partial r}
      - \frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}
    rows: {r: [lambda_11, lambda_12, lambda_13, alpha_1, alpha_2, alpha_3]}
    values:
      - [0.0287, 3.458e-5]
      - [0.0322, 3.1361e-5]
      - [-5.673, -0.004]
      - [-2.4966e-4, -3.4593e-5]
      - [-2.5403e-4, -3.1373e-5]
      - [0.0234, 0.004]
  table-3-availability:
    where: table 3
    of: \left|\frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}\right|
    rows: {r: [lambda_13, alpha_3, alpha_1, lambda_11, alpha_2, lambda_12]}
    order: decreasing

omitted:
  section 3: It gives the model's values.
  figures 1 to 3: The text copy has no figures.
  what concerns the other two pumps: It is in their own claims files.
