version: 1
variables:
  width: {size: 2, start: 20, lower: 1, upper: 500}
  fingers: {start: 4, lower: 1, upper: 16}
blocks:
  amp:
    variables: [width, fingers]
    command: ./amplifier
    read: line
    outputs: [power, gain]
  fit:
    variables: [width]
    process: [python3, fit.py]
    outputs:
      r: {size: 3}
      cost:
  frame:
    outputs:
      cost: {expr: fingers*sum(width)}
      heat: {size: 2, expr: fingers*width^2}
      stress: {expr: [1/fingers, width]}
  sales: {expr: 6*sqrt(fingers)}
maximize: sales.value - sum(*.cost) - sumsq(fit.r) - amp.power
constraints:
  loud: amp.gain >= 60
  area: fingers*sum(width) <= 1000
  strong: frame.stress <= 200
  total: sum(width) = 300
  narrow: width <= 40*fingers
