format: 1
title: Priority in repair, with preemptive resume
time_unit: hour
parameters:
  lambda_1: {value: 0.04, about: failure rate of the priority unit}
  lambda_2: {value: 0.07, about: failure rate of the ordinary unit}
  d: {value: 2, about: repair time of the priority unit in the particular case}
  theta: {value: 0.25, about: rate of each stage of the ordinary repair in the particular case}
clocks:
  h: {law: deterministic(d), about: repair of the priority unit}
  g: {law: "erlang(2, theta)", resume: true, about: repair of the ordinary unit}
states:
  S0: {status: up, about: both units work}
  S1: {status: up, about: the priority unit is under repair}
  S2: {status: up, about: the ordinary unit is under repair}
  S3: {status: failed, about: the priority unit is under repair and the ordinary one waits}
transitions:
  S0: {S1: lambda_1, S2: lambda_2}
  S1: {S0: h(t), S3: lambda_2}
  S2: {S0: g(t), S3: lambda_1}
  S3: {S2: h(t)}
measures:
  interruptions: {count: [S2 -> S3], about: interrupted repairs per hour}
