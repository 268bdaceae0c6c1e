# Two sites have measured how a disinfectant decays, one in cold water and one in
# warm. Neither alone could tell the rate from its dependence on temperature. The
# measurements are made up: the model's values, with noise of 0.02 mg/l.
version: 1

variables:
  rate: {start: 0.1, lower: 0}        # per hour, at 20 °C
  energy: {start: 30, lower: 0}       # of activation, in kJ/mol
  dose: {size: 2, start: 1, lower: 0} # at each site, in mg/l

blocks:
  # The arguments are the site's measurements, and its temperature in °C.
  north:
    variables: [rate, energy, "dose[0]"]
    command: sh decay.sh north.csv 8
    outputs: {r: {size: 8}}
  south:
    variables: [rate, energy, "dose[1]"]
    command: sh decay.sh south.csv 27
    outputs: {r: {size: 6}}

minimize: sumsq(*.r)
