version: 1
variables:
  x: {start: 1.5, lower: -2, upper: 2}
  y: {lower: -2, upper: 2}
blocks:
  a: {expr: "(x^2 - 1)^2 + 0.3*x"}
  b: {expr: "(y - x)^2"}
