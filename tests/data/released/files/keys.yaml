format: 1
title: Every key of a model file, kepttitle
source: keptsource
time_unit: hour
parameters:
  λ₁: {value: 1.2×10^-2, about: keptparameter, unit: per hour}
  a: 80%
  b: 1 - a
  eta: 0,5
  theta: sqrt(1/16)*exp(ln(2))*log(exp(1))^2/2**1
  C_0: {value: 100, unit: keptunit}
  C_1: 500
  open: {about: it has no value}
clocks:
  h: exponential(4*eta)
  g: {law: "erlang(2, eta)", about: keptclock}
states:
  failed unit: {status: failed, tags: [shop], about: keptstate}
  new: up
  worn: Degraded
  no: {status: down, tags: [shop, planned]}
  inspected: failed
start: new
transitions:
  new: {worn: 3λ₁, no: '\frac{λ_1}{2}'}
  worn: {new: g(t), worn: {rate: lambda_1, restart: true}, inspected: 2*lambda_1}
  inspected: {failed unit: a*h(t), no: bh(t)}
  failed unit: {new: g(t) + theta}
  no: {new: theta}
measures:
  first_stop: {time_to: [planned, failed], about: keptmeasure, unit: hours}
  B_0: {time_in: [shop, inspected]}
  R_0: {count: [g, no -> new, degraded -> failed]}
  P: {formula: C_0*availability - C_1*R_0}
  lacking: {formula: open*B_0}
