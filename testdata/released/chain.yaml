version: 1
variables:
  x: {size: 4, start: 0.2, lower: -2, upper: 3}
blocks:
  a: {expr: "exp(x[0] - 1) - x[0] + 3*(x[1] - x[0]^2)^2"}
  b: {expr: "(x[1] - 1)^2 + 3*(x[2] - x[1])^2"}
  c: {expr: "exp(1 - x[2]) + x[2] + (x[3] - x[2])^2"}
constraints:
  ends: x[0] + x[3] <= 1.5
