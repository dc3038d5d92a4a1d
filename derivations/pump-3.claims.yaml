format: 1
model: pump-3.yaml
notes:
  - The claims are model-transcribed from a text copy of the paper, so a slip may be the copy's and not the authors'.
notation:
  label: 3
  functions: {zeta: mtsf, Lambda: availability}

define:
  \mathcal{N}(s): Q_{03}^{**3}(s)
  \mathcal{D}(s): 1 - Q_{01}^{**3}(s)Q_{10}^{**3}(s) - Q_{02}^{**3}(s)Q_{20}^{**3}(s)
  \mathcal{N}_3: \mu_0^3 + \mu_1^3 p_{01}^3 + \mu_2^3 p_{02}^3
  \mathcal{D}_3: p_{03}^3
  \mathcal{N}_3^A: \mu_0^3 + p_{01}^3 \mu_1^3 + p_{02}^3 \mu_2^3
  \mathcal{D}_3^A: \mu_0^3 + p_{01}^3 \mu_1^3 + p_{02}^3 \mu_2^3 + p_{03}^3

claims:
  dQ01:
    where: section 5.3
    says: dQ_{01}^3(t) = \lambda_{31} e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33}) t} dt
  dQ02:
    where: section 5.3
    says: dQ_{02}^3(t) = \lambda_{32} e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33}) t} dt
  dQ03:
    where: section 5.3
    says: dQ_{03}^3(t) = \lambda_{33} e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33}) t} dt
  dQ10:
    where: section 5.3
    says: dQ_{10}^3(t) = g_6(t) dt
  dQ20:
    where: section 5.3
    says: dQ_{20}^3(t) = g_7(t) dt
  dQ30:
    where: section 5.3
    says: dQ_{30}^3(t) = g_8(t) dt
  p01:
    where: section 5.3
    says: p_{01}^3 = \lim_{s \rightarrow 0} q_{01}^{3*}(s) = \lim_{s \rightarrow 0} L[q_{01}^3(t)] = \lim_{s \rightarrow 0} L[\lambda_{31} e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33}) t}] = \lim_{s \rightarrow 0} \frac{\lambda_{31}}{s + \lambda_{31} + \lambda_{32} + \lambda_{33}} = \frac{\lambda_{31}}{\lambda_{31} + \lambda_{32} + \lambda_{33}}
  p02:
    where: section 5.3
    says: p_{02}^3 = \lim_{s \rightarrow 0} q_{02}^{3*}(s) = \lim_{s \rightarrow 0} L[q_{02}^3(t)] = \frac{\lambda_{32}}{\lambda_{31} + \lambda_{32} + \lambda_{33}}
  p03:
    where: section 5.3
    says: p_{03}^3 = \lim_{s \rightarrow 0} q_{03}^{3*}(s) = \lim_{s \rightarrow 0} L[q_{03}^3(t)] = \frac{\lambda_{33}}{\lambda_{31} + \lambda_{32} + \lambda_{33}}
  sum-p01:
    where: section 5.3
    says: p_{01}^3 + p_{02}^3 + p_{03}^3 = 1
  p10:
    where: section 5.3
    says: p_{10}^3 = \lim_{s \rightarrow 0} \frac{\alpha_6}{s + \alpha_6} = 1
  p20:
    where: section 5.3
    says: p_{20}^3 = \lim_{s \rightarrow 0} \frac{\alpha_7}{s + \alpha_7} = 1
  p30:
    where: section 5.3
    says: p_{30}^3 = \lim_{s \rightarrow 0} \frac{\alpha_8}{s + \alpha_8} = 1
  mu0:
    where: section 5.3
    says: \mu_0^3 = \int_0^\infty e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33}) t} dt = \frac{1}{\lambda_{31} + \lambda_{32} + \lambda_{33}}
  mu1:
    where: section 5.3
    says: \mu_1^3 = \int_0^\infty \overline{G_6}(t) dt = \int_0^\infty e^{-\alpha_6 t} dt = \frac{1}{\alpha_6}
  mu2:
    where: section 5.3
    says: \mu_2^3 = \int_0^\infty \overline{G_7}(t) dt = \int_0^\infty e^{-\alpha_7 t} dt = \frac{1}{\alpha_7}
  mu3:
    where: section 5.3
    says: \mu_3^3 = \int_0^\infty \overline{G_8}(t) dt = \int_0^\infty e^{-\alpha_8 t} dt = \frac{1}{\alpha_8}
  mij:
    where: section 5.3
    says: m_{ij}^3 = \int_0^\infty t dQ_{ij}^3(t) = -q_{ij}^{3*'}(0)
  sum-mij:
    where: section 5.3
    says: \sum_j m_{ij}^3 = \mu_i^3
  m02:
    where: section 5.3
    says: m_{02}^3 = \frac{\lambda_{32}}{(\lambda_{31} + \lambda_{32} + \lambda_{33})^2}
  m03:
    where: section 5.3
    says: m_{03}^3 = \frac{\lambda_{33}}{(\lambda_{31} + \lambda_{32} + \lambda_{33})^2}
  sum-m01:
    where: section 5.3
    says: m_{01}^3 + m_{02}^3 + m_{03}^3 = \frac{1}{\lambda_{31} + \lambda_{32} + \lambda_{33}} = \mu_0^3
  m10:
    where: section 5.3
    says: m_{10}^3 = \mu_1^3
  m20:
    where: section 5.3
    says: m_{20}^3 = \mu_2^3
  m30:
    where: section 5.3
    says: m_{30}^3 = \mu_3^3
  zeta0:
    where: section 6.1
    says: \zeta_0^3(t) = Q_{01}^3(t)(s) \zeta_1^3(t) + Q_{02}^3(t)(s) \zeta_2^3(t) + Q_{03}^3(t)
  zeta1:
    where: section 6.1
    says: \zeta_1^3(t) = Q_{10}^3(t)(s) \zeta_0^3(t)
  zeta2:
    where: section 6.1
    says: \zeta_2^3(t) = Q_{20}^3(t)(s) \zeta_0^3(t)
  mtsf-limit:
    where: section 6.1
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \zeta_0^{**3}(s)}{s}
  mtsf-transform:
    where: section 6.1
    says: \zeta_0^{**3}(s) = \frac{Q_{03}^{**3}(s)}{1 - Q_{01}^{**3}(s)Q_{10}^{**3}(s) - Q_{02}^{**3}(s)Q_{20}^{**3}(s)} = \frac{\mathcal{N}(s)}{\mathcal{D}(s)}
  mtsf:
    where: section 6.1
    says: MTSF = \lim_{s \rightarrow 0} \frac{1 - \frac{\mathcal{N}(s)}{\mathcal{D}(s)}}{s} = \lim_{s \rightarrow 0} \frac{\mathcal{D}(s) - \mathcal{N}(s)}{s\mathcal{D}(s)} = \lim_{s \rightarrow 0} \frac{\mathcal{D}'(s) - \mathcal{N}'(s)}{s\mathcal{D}'(s) + \mathcal{D}(s)} = \frac{\mathcal{D}'(0) - \mathcal{N}'(0)}{\mathcal{D}(0)} = \frac{\mathcal{N}_3}{\mathcal{D}_3}
  Lambda0:
    where: section 6.2
    says: \Lambda_0^3(t) = \mathcal{M}_0^3(t) + q_{01}^3(t) \odot \Lambda_1^3(t) + q_{02}^3(t) \odot \Lambda_2^3(t) + q_{03}^3(t) \odot \Lambda_3^3(t)
  Lambda1:
    where: section 6.2
    says: \Lambda_1^3(t) = \mathcal{M}_1^3(t) + q_{10}^3(t) \odot \Lambda_0^3(t)
  Lambda2:
    where: section 6.2
    says: \Lambda_2^3(t) = \mathcal{M}_2^3(t) + q_{20}^3(t) \odot \Lambda_0^3(t)
  Lambda3:
    where: section 6.2
    says: \Lambda_3^3(t) = q_{30}^3(t) \odot \Lambda_0^3(t)
  M0:
    where: section 6.2
    says: \mathcal{M}_0^3(t) = e^{-(\lambda_{31} + \lambda_{32} + \lambda_{33})t}
  M1:
    where: section 6.2
    says: \mathcal{M}_1^3(t) = \overline{G}_6(t)
  M2:
    where: section 6.2
    says: \mathcal{M}_2^3(t) = \overline{G}_7(t)
  availability:
    where: section 6.2
    says: \Lambda_0^3 = \lim_{s \rightarrow 0} s\Lambda_0^{*3}(s) = \frac{\mathcal{N}_3^A}{\mathcal{D}_3^A}
  availability-transform:
    where: section 6.2
    says: A_0^{*3}(s) = \frac{\mathcal{M}_0^{*3}(s) + q_{01}^{*3}(s)\mathcal{M}_1^{*3}(s) + q_{02}^{*3}(s)\mathcal{M}_2^{*3}(s)}{1 - q_{01}^{*3}(s)q_{10}^{*3}(s) - q_{02}^{*3}(s)q_{20}^{*3}(s) - q_{03}^{*3}(s)q_{30}^{*3}(s)}
  mtsf-value:
    where: section 6.4
    of: MTSF
    value: 1152.07
  availability-value:
    where: section 6.4
    of: \Lambda_0
    value: 0.992
  table-1:
    where: table 1
    of:
      - \frac{\partial(MTSF)}{\partial r}
      - \frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}
    rows: {r: [lambda_31, lambda_32, lambda_33, alpha_6, alpha_7, alpha_8]}
    values:
      - [1.1947e4, 0.0199]
      - [1.1111e4, 0.0156]
      - [-1.2801e6, -1]
      - [-246.6566, -0.0199]
      - [-180, -0.0156]
      - [0, 0]
  table-3-mtsf:
    where: table 3
    of: \left|\frac{\frac{\partial(MTSF)}{\partial r} \times r}{MTSF}\right|
    rows: {r: [lambda_33, lambda_31, alpha_6, lambda_32, alpha_7, alpha_8]}
    order: decreasing
  table-2:
    where: table 2
    of:
      - \frac{\partial(\Lambda_0)}{\partial r}
      - \frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}
    rows: {r: [lambda_31, lambda_32, lambda_33, alpha_6, alpha_7, alpha_8]}
    values:
      - [0.0868, 1.6807e-4]
      - [0.0807, 1.3185e-4]
      - [-9.2966, -0.0084]
      - [-0.0018, -1.6882e-4]
      - [-0.0013, -1.3111e-4]
      - [0.0820, 0.0084]
  table-3-availability:
    where: table 3
    of: \left|\frac{\frac{\partial(\Lambda_0)}{\partial r} \times r}{\Lambda_0}\right|
    rows: {r: [lambda_33, alpha_8, alpha_6, lambda_31, lambda_32, alpha_7]}
    order: decreasing

omitted:
  section 3: It gives the model's values.
  figures 1 to 3: The text copy has no figures.
  what concerns the other two pumps: It is in their own claims files.
