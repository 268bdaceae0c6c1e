version: 1
variables:
  width: {start: 2e-5, lower: 1e-6, upper: 5e-4, scale: log}
  fingers: {size: 2, start: 4, lower: 1, upper: 16, integer: [true, false]}
  bore: {values: [0.2, 0.25, 0.4]}
blocks:
  amp:
    variables: [width, fingers]
    command: ngspice -b amp.cir
    templates: [amp.cir]
    files: [models]
    output_file: amp.log
    keep: all
    read: names
    outputs:
      power:
      gain: {pattern: 'peak of (\S+) dB'}
    surrogate: regression
  pipe:
    variables: [bore]
    command: ./pipe
    arguments: "--bore {{bore:%.3f}}"
    inputs: [roughness.csv]
    read: json
    retries: 2
    outage_wait: 10m
    pool: true
    parallel: 8
minimize: amp.power + pipe.value
constraints:
  loud: amp.gain >= 60
settings:
  surrogate: differences
