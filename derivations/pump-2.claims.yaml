format: 1
model: pump-2.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
notation:
  label: 2
  functions: {zeta: mtsf, Lambda: availability}

define:
  \mathcal{N}(s): Q_{02}^{**2}(s)
  \mathcal{D}(s): 1 - Q_{01}^{**2}(s)Q_{10}^{**2}(s)
  \mathcal{N}_2: \mu_0^2 + p_{01}^2 \mu_1^2
  \mathcal{D}_2: p_{02}^2
  \mathcal{N}_2^A: \mu_0^2 + p_{01}^2 \mu_1^2
  \mathcal{D}_2^A: \mu_0^2 + \mu_1^2 p_{01}^2 + \mu_2^2 p_{02}^2

claims:
  dQ01:
    where: section 5.2
    says: dQ_{01}^2(t) = \lambda_{21}e^{-(\lambda_{21}+\lambda_{22})t} dt
  dQ02:
    where: section 5.2
    says: dQ_{02}^2(t) = \lambda_{22}e^{-(\lambda_{21}+\lambda_{22})t} dt
  dQ10:
    where: section 5.2
    says: dQ_{10}^2(t) = g_4(t)dt
  dQ20:
    where: section 5.2
    says: dQ_{20}^2(t) = g_5(t)dt
  p01:
    where: section 5.2
    says: p_{01}^2 = \lim_{s \rightarrow 0} q_{01}^{2*}(s) = \lim_{s \rightarrow 0} L[q_{01}^2(t)] = \lim_{s \rightarrow 0} L[\lambda_{21}e^{-(\lambda_{21}+\lambda_{22})t}] = \lim_{s \rightarrow 0} \frac{\lambda_{21}}{s + \lambda_{21} + \lambda_{22}} = \frac{\lambda_{21}}{\lambda_{21} + \lambda_{22}}
  p02:
    where: section 5.2
    says: p_{02}^2 = \lim_{s \rightarrow 0} q_{02}^{2*}(s) = \lim_{s \rightarrow 0} L[q_{02}^2(t)] = \frac{\lambda_{22}}{\lambda_{21} + \lambda_{22}}
  sum-p01:
    where: section 5.2
    says: p_{01}^2 + p_{02}^2 = 1
  p10:
    where: section 5.2
    says: p_{10}^2 = \lim_{s \rightarrow 0} \frac{\alpha_4}{s + \alpha_4} = 1
  p20:
    where: section 5.2
    says: p_{20}^2 = \lim_{s \rightarrow 0} \frac{\alpha_5}{s + \alpha_5} = 1
  mu0:
    where: section 5.2
    says: \mu_0^2 = \frac{1}{\lambda_{21} + \lambda_{22}}
  mu1:
    where: section 5.2
    says: \mu_1^2 = \int_0^\infty \overline{G_4}(t) dt = \int_0^\infty e^{-\alpha_4 t} dt = \frac{1}{\alpha_4}
  mu2:
    where: section 5.2
    says: \mu_2^2 = \int_0^\infty \overline{G_5}(t) dt = \int_0^\infty e^{-\alpha_5 t} dt = \frac{1}{\alpha_5}
  mij:
    where: section 5.2
    says: m_{ij}^2 = \int_0^\infty t dQ_{ij}^2(t) = -q_{ij}^{2*'}(0)
  sum-mij:
    where: section 5.2
    says: \sum_j m_{ij}^2 = \mu_i^2
  m01:
    where: section 5.2
    says: m_{01}^2 = \frac{\lambda_{21}}{(\lambda_{21} + \lambda_{22})^2}
  m02:
    where: section 5.2
    says: m_{02}^2 = \frac{\lambda_{22}}{(\lambda_{21} + \lambda_{22})^2}
  sum-m01:
    where: section 5.2
    says: m_{01}^2 + m_{02}^2 = \frac{1}{\lambda_{21} + \lambda_{22}} = \mu_0^2
  m10:
    where: section 5.2
    says: m_{10}^2 = \mu_1^2
  m20:
    where: section 5.2
    says: m_{20}^2 = \mu_2^2
  zeta0:
    where: section 6.3
    says: \zeta_0^2(t) = Q_{01}^2(t)(s) \zeta_1^2(t) + Q_{02}^2(t)
  zeta1:
    where: section 6.3
    says: \zeta_1^2(t) = Q_{10}^2(t)(s) \zeta_0^2(t)
  mtsf-limit:
    where: section 6.3
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \zeta_0^{**2}(s)}{s}
  mtsf-transform:
    where: section 6.3
    says: \zeta_0^{**2}(s) = \frac{Q_{02}^{**2}(s)}{1 - Q_{01}^{**2}(s)Q_{10}^{**2}(s)} = \frac{\mathcal{N}(s)}{\mathcal{D}(s)}
  mtsf:
    where: section 6.3
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \frac{\mathcal{N}(s)}{\mathcal{D}(s)}}{s} = \lim_{s \rightarrow 0} \frac{\mathcal{D}(s) - \mathcal{N}(s)}{s\mathcal{D}(s)} = \frac{\mathcal{N}_2}{\mathcal{D}_2}
  Lambda0:
    where: section 6.4
    says: \Lambda_0^2(t) = \mathcal{M}_0^2(t) + q_{01}^2(t) \odot \Lambda_1^2(t) + q_{02}^2(t) \odot \Lambda_2^2(t)
  Lambda1:
    where: section 6.4
    says: \Lambda_1^2(t) = \mathcal{M}_1^2(t) + q_{10}^2(t) \odot \Lambda_0^2(t)
  Lambda2:
    where: section 6.4
    says: \Lambda_2^2(t) = q_{20}^2(t) \odot \Lambda_0^2(t)
  M0:
    where: section 6.4
    says: \mathcal{M}_0^2(t) = e^{-(\lambda_{21} + \lambda_{22})t}
  M1:
    where: section 6.4
    says: \mathcal{M}_1^2(t) = \overline{G_4}(t)
  availability:
    where: section 6.4
    says: \Lambda_0^2(t) = \lim_{s \rightarrow 0} s\Lambda_0^{*2}(s) = \frac{\mathcal{N}_2^A}{\mathcal{D}_2^A}
  availability-transform:
    where: section 6.4
    says: \Lambda_0^{*2}(s) = \frac{\mathcal{M}_0^{*2}(s) + q_{01}^{*2}(s)\mathcal{M}_1^{*2}(s)}{1 - q_{01}^{*2}(s)q_{10}^{*2}(s) - q_{02}^{*2}(s)q_{20}^{*2}(s)}
  mtsf-value:
    where: section 6.4
    of: MTSF
    value: 1125.45
  availability-value:
    where: section 6.4
    of: \Lambda_0
    value: 0.999
  table-1:
    where: table 1
    of:
      - \frac{\partial(MTSF)}{\partial r}
      - \frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}
    rows: {r: [lambda_21, lambda_22, alpha_4, alpha_5]}
    values:
      - [9.1827e3, 0.0127]
      - [-1.2505e6, -1]
      - [-118.3890, -0.0127]
      - [0, 0]
  table-3-mtsf:
    where: table 3
    of: \left|\frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}\right|
    rows: {r: [lambda_22, lambda_21, alpha_4, alpha_5]}
    order: decreasing
  table-2:
    where: table 2
    of:
      - \frac{\partial(\Lambda_0)}{\partial r}
      - \frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}
    rows: {r: [lambda_21, lambda_22, alpha_4, alpha_5]}
    values:
      - [0.0094, 1.4681e-5]
      - [-1.2792, -0.0012]
      - [-1.2111e-4, -1.4671e-5]
      - [0.0015, 0.0012]
  table-3-availability:
    where: table 3
    of: \left|\frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}\right|
    rows: {r: [lambda_22, alpha_5, lambda_21, alpha_4]}
    order: decreasing

omitted:
  section 3: It gives the model's values.
  figures 1 to 3: The text copy has no figures.
  what concerns the other two pumps: It is in their own claims files.
  section 5.2, the mean sojourn time as an expectation: >-
    It is a definition, in terms of a random time. As printed it equates the mean with a probability;
    the integral over `t` is missing.
