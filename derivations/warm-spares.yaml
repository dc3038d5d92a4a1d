# The spares are cold, despite the file's name: the failure rate does not grow with their number.
# Exit rates repeat along a repair, and theta may coincide with lambda.
format: 1
title: One unit with three cold spares
parameters:
  lambda: {value: 0.02, about: failure rate while a spare is left}
  theta: {value: 0.02, about: failure rate of the last unit}
  eta: {value: 0.25, about: reciprocal of the repair time in the particular case}
clocks:
  g: {law: deterministic(1/eta), about: repair}
states:
  S0: {status: up, about: no unit has failed}
  S1: {status: up, about: one unit is under repair}
  S2: {status: up, about: "one unit is under repair, and one waits for it"}
  S3: {status: up, about: "one unit is under repair, and two wait for it"}
  S4: {status: failed, about: all four units have failed}
transitions:
  S0: {S1: lambda}
  S1: {S0: g(t), S2: lambda}
  S2: {S1: g(t), S3: lambda}
  S3: {S2: g(t), S4: theta}
  S4: {S3: g(t)}
measures:
  unavailability: {time_in: [failed], about: unavailability}
