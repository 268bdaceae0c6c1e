# Three river authorities fit one model of the soil, and none shows its records. The model
# is a simulation with thresholds, so there is no derivative to send. They agree on its
# capacity and its drain, and each finds its own loss. The records are made up: the model's
# flows for 40, 0.08 and losses of 1, 2 and 3, with noise of 0.3 mm.
#
# The hub needs only this file. An authority needs it, the script, and its own table:
#
#   parley hub problem.yaml --listen 127.0.0.1:4222 --run rivers
#   parley agent problem.yaml --nats 127.0.0.1:4222 --run rivers --block north
version: 1

variables:
  capacity: {start: 25, lower: 5, upper: 100}   # mm
  drain: {start: 0.2, lower: 0.01, upper: 0.5}  # of the soil's water, each day
  loss: {size: 3, start: 1.5, lower: 0, upper: 8} # mm each day

blocks:
  north:
    variables: [capacity, drain, "loss[0]"]
    command: sh bucket.sh north.csv
  middle:
    variables: [capacity, drain, "loss[1]"]
    command: sh bucket.sh middle.csv
  south:
    variables: [capacity, drain, "loss[2]"]
    command: sh bucket.sh south.csv

settings:
  method: admm
