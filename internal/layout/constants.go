package layout

// MaxOutputs limits the values of one block, each of which has a model of its own.
const MaxOutputs = 100_000

// nearShare of its scale is how near a variable is to a limit that it has reached: the default tolerance.
const nearShare = 1e-6

// MaxWidth limits the variables of one block. Its model has a number for each pair of them, and
// at this width a step takes seconds.
const MaxWidth = 2_000

// extremeUnit, and its inverse, leave room for the squares of a variable's size and of small parts of it.
const extremeUnit = 1e100

// unprinted is the part of a value that seven digits never show.
const unprinted = 5e-8
