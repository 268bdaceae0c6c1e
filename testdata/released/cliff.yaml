version: 1
variables:
  x: {start: 0}
  y: {start: 0}
blocks:
  a: {expr: "(x - 0.9)^2 + (y - 0.5)^2 + 1e6*min(1, 1e30*max(0, x + y - 1))"}
