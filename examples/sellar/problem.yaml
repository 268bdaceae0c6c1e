# The two coupled disciplines of Sellar, Batill and Renaud. Each needs the other's
# result, but neither program calls the other: each receives a guess at that result
# as a variable, and a constraint makes the guess true.
version: 1

variables:
  z: {size: 2, start: [5, 2], lower: [-10, 0], upper: 10}
  x: {start: 1, lower: 0, upper: 10}
  y1: {start: 1, lower: 0.01}
  y2: {start: 1}

blocks:
  one: {variables: [z, x, y2], command: sh one.sh, outputs: [y]}
  two: {variables: [z, y1], command: sh two.sh, outputs: [y]}

minimize: x^2 + z[1] + one.y + exp(-two.y)

constraints:
  feed1: y1 = one.y
  feed2: y2 = two.y
  low: one.y >= 3.16
  high: two.y <= 24
