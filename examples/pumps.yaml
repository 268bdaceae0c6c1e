# A station lifts 0.2 m³/s by 25 m, through a main of 1.5 km. How many pumps, at what
# speed, and which pipe from the catalogue? The costs are made up, in thousands a year.
version: 1

variables:
  pumps: {integer: true, lower: 1, upper: 8, start: 6}
  speed: {lower: 0.5, upper: 1.2, start: 1}
  bore:  {values: [0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6]}

blocks:
  station:
    outputs:
      head: {expr: 60*speed^2 - 4000*(0.2/pumps)^2}
      cost: {expr: pumps*(9 + 30*speed^3)}
  main:
    outputs:
      loss: {expr: 0.099/bore^5}
      cost: {expr: 400*bore^1.5}

minimize: sum(*.cost)

constraints:
  lift: station.head >= 25 + main.loss
