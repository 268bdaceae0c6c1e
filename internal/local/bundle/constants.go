package bundle

// Where a piece is measured.
const (
	// A piece is measured strideAside of the last stride off its station, but no more than
	// mostAside natural lengths. Each variable moves by at least leastAside of that.
	strideAside = 1e-2
	mostAside   = 1e-3
	leastAside  = 0.3
	// clearance is that distance in spacings, so that about one difference in as many crosses the kink.
	clearance = 50
	// leastSignal is the least change over a spacing, in multiples of the noise.
	leastSignal = 100
	// standOffLoss times a trial's shortfall, in variations, is the longest stride that its piece is measured for.
	standOffLoss = 10
	// impurity is the part of the variation by which a slope from one piece may be off.
	impurity = 1e-4
	// mostBeginnings is how often the first piece is measured, while units grow.
	mostBeginnings = 4
	// storedSlopes is how many slopes' points the store keeps, for a model that takes over.
	storedSlopes = 6
)

// Which tangents are one piece.
const (
	// smoothTurn is the most variations by which a smooth slope turns in a natural length.
	smoothTurn = 10
	// mostDefect is the part of a secant's bend that the trapezoid rule may miss on one
	// piece. A defect sureDefect times smaller leaves no doubt.
	mostDefect = 0.1
	sureDefect = 100
	// sidewaysCosine is that between a step and a turn at right angles to it.
	sidewaysCosine = 0.05
	// concavity is the part of the variation by which a flat piece must pass above a value.
	concavity = 1e-3
	// flatEnough allows for error in a piece that its curvature alone lifts too high.
	flatEnough = 1.1
)

// How far pieces are trusted.
const (
	// earlyDistrust is the part of the variation by which a piece sinks over a natural
	// length, until a verdict is near.
	earlyDistrust = 0.01
	// leastReach is how far, in natural lengths, the pieces of a verdict may lie from the centre.
	// A rebuilt bundle has a stride that is rebuiltStride times shorter, and a radius as much longer.
	leastReach    = 1e-3
	rebuiltStride = 10
	// blameIfCut is the part of a shortfall that the radius answers for, once a new piece has explained it.
	blameIfCut = 0.25
	// A step that gains tooCurved more than its promise shows that the pieces curve too much.
	tooCurved = 0.7
	// leastRadius is in spacings. Pieces cannot be told apart much closer.
	leastRadius = 100
)
