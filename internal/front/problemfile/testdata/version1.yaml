# Every key of version 1 of the format. Later releases must read this file as it is.
version: 1
variables:
  p: {size: 3, start: 100, lower: [150, 100, 50], upper: [600, 400, 200]}
  reserve: {lower: 0}
blocks:
  coal: {expr: "561 + 7.92*p[0] + 0.001562*p[0]^2"}
  gas:  {variables: ["p[1]"], command: ./gas-plant --fast, timeout: 30s, parallel: 4}
  oil:  {variables: ["p[2]", reserve], process: [python3, oil.py], nonsmooth: true}
  grid: {variables: ["p[0:2]"], noisy: true}
constraints:
  demand: p[0] + p[1] + p[2] = 850
  spare:  p[2] + reserve <= 200
regularizer:
  reserve: {l1: 0.5, l2: 1e-3}
settings:
  tol: 1e-4
  target: 8000
  max_evals: 2000
  max_rounds: 300
  time_limit: 2h
  seed: 18446744073709551615
  starts: 3
  workers: 2
  method: paper
  beta: 7
