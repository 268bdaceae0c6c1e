package scenarios

const (
	// maxVariables turns a mistyped size into an error before it exhausts the memory.
	maxVariables = 100_000_000
	// maxWeights is far above what can be trained without derivatives.
	maxWeights = 100_000
	// A network starts with hidden units of this norm, which is far from saturation, and
	// with output weights of this size.
	hiddenNorm, outputWeight = 0.1, 1
)

// The exact sums of the features.
const (
	// The variance is Σu²/n − (Σu/n)², and where the mean is 1e8 times the spread that
	// difference cancels every digit of a float64. So an agent writes its two sums in
	// fixed point, as digits small enough for the hub to add them without rounding.
	digitBits   = 32 // leaves room in a float64 for the sum over two million agents
	digits      = 48 // half of them follow the point: from 2⁻⁷⁶⁸ to 2⁷⁶⁸
	precision   = digits * digitBits
	momentsSize = 2 * digits

	// maxFeature keeps a sum of squares within the digits.
	maxFeature = 1e100
	// rounding is the spread, relative to the mean, that a constant column may
	// have picked up from arithmetic.
	rounding = 0x1p-50
)
