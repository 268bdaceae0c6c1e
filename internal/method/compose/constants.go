package compose

// Accuracy.
const (
	roundoff = 0x1p-52
	// roundingMargin is how many times its estimated rounding a quantity must be to count.
	roundingMargin = 4
	// feasible is the excess, relative to a constraint's terms, that still counts as none.
	// Seven printed digits can show it. The models are solved to mended, far below.
	feasible, mended = 5e-7, 1e-12
	// noiseMargin is how many deviations of its noise an excess must be to count.
	noiseMargin = 4
	// vast bounds a scale or a price, so that products of two stay finite.
	vast = 1e150
	// vertical stands for an infinite slope, as of a square root at 0.
	vertical = 1e8
)

// The pattern.
const (
	// A form of more than longestForm unknowns, and more than any block has, would make
	// a clique that costs more than a lift. It may be copied into mostCopies − 1 sums.
	longestForm, mostCopies = 64, 8
	// balancings is how often a clique's scales are evened. Each halves their spread in digits.
	balancings = 3
	// eigenWork is the room, for each row, that LAPACK's blocked eigensolver asks for.
	eigenWork = 34
)

// The search on the models.
const (
	// mostIterations ends a slow search. Most end within five.
	mostIterations = 25
	// settled is the part of the gain so far below which a promise is not pursued.
	settled = 1e-5
	// sufficient is the part of its promise that a move must keep.
	sufficient = 0.1
	// mostCorrections is how often a move is bent before it is shortened, down to leastPart.
	mostCorrections, leastPart = 3, 0x1p-10
	// strideGrowth widens the limit on a move after one that was taken whole.
	strideGrowth = 2.0
	// damping is the part of what mending the constraints gains that a move of one radius costs.
	damping = 1e-3
	// A search that ends within still of the centre is tried again from nudge away, both in trust radii.
	still, nudge = 1e-4, 0.25
	// A seam is next to a point if it is within seamWidth trust radii.
	seamWidth = 1e-2
	// mostTangents is how many planes may be tried to keep a move in the ellipsoids. They touch
	// at tangentLevel, which leaves room to slide a seventh of the radius.
	mostTangents, tangentLevel = 10, 0.98
	// overreach is the part of a wall's curving by which a move may cross it. A wall curves more than its edge.
	overreach = 0.02
	// levelRounding is the error in the norm of a slanted ellipsoid.
	levelRounding = 1e-6
)

// The penalty.
const (
	// scaleDrift is the factor by which a constraint's scale may be out.
	scaleDrift = 10.0
	// The price starts at firstPrice times the objective's own scale, and is not lowered beyond leastPrice times.
	firstPrice, leastPrice = 1.0, 1e-3
	// A price above priceDrift times the need falls to priceMargin times, by priceFall at most in a step.
	priceDrift, priceMargin, priceFall = 3.0, 1.5, 10.0
	// A price that is too low rises by priceRise, up to mostRaises times in a step.
	priceRise, mostRaises = 4.0, 20
	// A step must do fairPart of what could be done for feasibility, or fullPart where that much of all could.
	fairPart, fullPart = 0.5, 0.99
	// incurable is the part of the infeasibility below which a fall is none. A search that
	// ends within interior of the trust radius was not held back by it.
	incurable, interior = 1e-7, 0.5
	// mostBlurred is the largest part of the infeasibility whose fall may be put down to noise.
	mostBlurred = 0.01
)

const (
	// blamePieces is how many gradients are averaged. One is exact for squares, and more find kinks.
	blamePieces = 4
	// followed is the part of a move below which a correction ends the following of a face.
	followed = 1e-8
	// faceGive keeps the face's matrix quasi-definite. Its square is what the factorisation resolves.
	faceGive = 1e-12
	// With a shift within shiftGrowth of the least, each inverse iteration doubles the share of negative curvature.
	shiftGrowth, inverseIterations = 2, 40
)

// Fits.
const (
	// The analysis of a fit is dense. At these limits it takes seconds, and some hundreds of megabytes.
	mostParameters, largestJacobian = 500, 10_000_000
	// A variable is loose if its part in the null space is looseMargin times what errors
	// in the slopes explain, or else surelyLoose.
	looseMargin, surelyLoose = 10, 0.01
	// A variable is held if its part in the face is below surelyHeld, which only rounding leaves.
	surelyHeld = 1e-10
)

// Steps on a lattice.
const (
	// mostLeaps is how many mixed-integer programs follow one another from one seed.
	mostLeaps = 3
	// A program that foresees a move's gain to within faithful of it is taken to be the models themselves.
	faithful = 1e-8
	// Once one has been cut short, the others would be too, and get only laterEffort of the limit on nodes.
	laterEffort = 0.01
	// At insistence times the price, a step meets the constraints if any can.
	insistence = 1e5
)
