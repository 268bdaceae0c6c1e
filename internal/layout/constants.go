package layout

// MaxOutputs limits the values of one block, each of which has a model of its own.
const MaxOutputs = 100_000

// nearShare of its scale is how near a variable is to a limit that it has reached: the default tolerance.
const nearShare = 1e-6
