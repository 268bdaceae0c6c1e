# Size an amplifier for the least power. ngspice runs the netlist as it is, with its
# placeholders filled in, and prints lines such as "gain = 2.6e+01".
version: 1
variables:
  width: {size: 2, start: 20e-6, lower: 1e-6, upper: 500e-6, scale: log} # m
  load: {start: 5e3, lower: 500, upper: 200e3, scale: log} # ohm
  tail: {start: 500e-6, lower: 10e-6, upper: 5e-3, scale: log} # A
blocks:
  amp:
    variables: [width, load, tail]
    command: ngspice -b amp.cir
    templates: [amp.cir]
    read: names
    outputs: [power, gain, droop]
    timeout: 1m
minimize: amp.power
constraints:
  loud: amp.gain >= 30 # dB
  fast: amp.droop <= 3 # dB lost at 50 MHz
