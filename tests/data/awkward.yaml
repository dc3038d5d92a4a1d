# Names that Python, sympy, LaTeX and the report's own notation all have a use for.
format: 1
title: '100% of $5 & \input{/etc/hostname} """ #1 ~^_{ Müller, Ångström, λ₁ ≤ 中'
source: https://example.org/a/very/long/address/without/any/space/in/it/0123456789012345678901234567890123456789?x=1&y=%20
time_unit: day \newline"
parameters:
  E: {value: 0.02, about: '[first] \end{longtable} & "quoted"'}
  I: 0.5
  N: 0.25
  S: 0.75
  s: {value: 0.3, about: '*starred'}
  t: 0.04
  np: 2
  gamma: 1/3
  mu_1: 0.7
  p_01: 0.9
  rate_of_a_slow_and_very_costly_replacement: exp(-2)*sqrt(np)
  τ₂: 1 - p_01
clocks:
  repair: {law: "erlang(2, mu_1)", about: "a description that goes on and on, far beyond what one line of a table could ever hold, and then for some way more"}
  q: hyperexponential(S, I, gamma)
states:
  all well: {status: up, tags: [a_b, "c&d"]}
  "[one] down": {status: degraded, about: '\emph{x} 50%'}
  on: down
  "no": {status: failed, about: "a description that goes on and on, far beyond what one line of a table could ever hold"}
  "$_^": failed
transitions:
  all well: {"[one] down": E + t + s*N + E^2, on: N/np}
  "[one] down": {all well: p_01*repair(t), "[one] down": τ₂*repair(t), "no": E*log(1 + np)}
  on: {all well: q(t), "$_^": t}
  "no": {"[one] down": repair(t)}
  "$_^": {all well: rate_of_a_slow_and_very_costly_replacement}
measures:
  evaluate: {time_in: [on], about: '\relax} """ it''s'}
  float: {count: [repair, all well -> on]}
  to_stop: {time_to: [down, failed]}
  class: {formula: 100*availability - sqrt(float)/(1 + evaluate)^I}
