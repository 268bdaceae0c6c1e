package verdict

// Tolerances.
const (
	// leeway is how many times the claimed gain a real one must be to refute the claim. The
	// models' last digits are not worth another verdict.
	leeway = 20
	// clearSignal is the rise, in claimed gains, that a bracket aims at on smooth values.
	clearSignal = 1e4
	// nearbyStrides is how many times the latest long step's gain the objective's size may be.
	nearbyStrides = 10
	// A vast fall may show only that the start was far off, so it excuses a gain of no more than Tol/vastFall.
	vastFall = 20
	// A fall of less than clearFall rounding errors is none.
	clearFall = 1e3
	// vanishing is how many slight gains an objective that tends to 0 may be worth.
	vanishing = 100
	// deviations is how far apart noise may put two values: 2.8 times the deviation of their difference.
	deviations = 4
	// signalToNoise is the rise, in deviations, that a bracket aims at under noise.
	signalToNoise = 4 * deviations
)

// Brackets. Distances are in a variable's scale.
const (
	// widest is how many times the aimed rise a bracket may show before it is narrowed.
	widest = 1e3
	// inner places the second point on a side, where the other side is closed.
	inner = 0.25
	// A spacing grows by step between nearScale and its inverse, where a plateau most likely
	// ends, and by stride elsewhere, up to farthest. It shrinks no further than finest,
	// nor than leastUlps of the variable's value.
	step      = 2.5
	stride    = 30.0
	nearScale = 0.03
	farthest  = 1e8
	finest    = 1e-24
	leastUlps = 16
	// pursuit is how fast a falling line is followed.
	pursuit = 5
	// rim is the ratio of distances to which a plateau's end is bisected, and to rimUnits at least.
	rim, rimUnits = 1.005, 0.05
	// mostShrinks bounds the narrowings of one side, and mostPoints a line's cost.
	mostShrinks = 8
	mostPoints  = 80
	// AcrossFlat is how far the variables with no effect move together.
	AcrossFlat = 0.3
	// alongRow is the part of its terms by which a direction along a row may leave it.
	alongRow = 1e-10
)

// Texture.
const (
	// A line's fourth place lies from leastFourth to mostFourth, and each variable moves
	// along it by leastWeight of its spacing or more.
	leastFourth, mostFourth = 0.3, 0.5
	leastWeight             = 0.5
	// closeFit is the part of its bend by which a parabola may miss smooth values.
	closeFit = 3e-3
	// A cluster has clusterPoints, which leave a parabola two residuals, on clusterWidth of
	// the line. Up to shapeInCluster of the line's misfit can be smooth shape there.
	clusterPoints  = 5
	clusterWidth   = 0.02
	shapeInCluster = 2e-3
	// A scatter above MostRipple of the value counts as noise only if it is also there on closeUp of the line.
	MostRipple = 5e-3
	closeUp    = 1e-4
	// A ripple is looked for where a model foresees a rise by RippleRise of the value, but within RippleSpan scales.
	RippleRise = 0.1
	RippleSpan = 0.1
	// Values that miss a parabola by rippleMiss of its rise are tried at ripplePoints. They
	// oscillate if their second differences change sign rippleTurns times. The median size of
	// their third differences is thirdDifference deviations.
	rippleMiss      = 0.1
	ripplePoints    = 14
	rippleTurns     = 3
	thirdDifference = 3
	// In each of zooms halvings, a kink's bend falls to about a half and a smooth one's to a
	// quarter, and kinkFading lies between. A jump keeps more than jumpLeft through all.
	zooms      = 7
	kinkFading = 0.42
	jumpLeft   = 0.3
	// Five values lie on a cubic if their fourth difference is within cubicMiss of their bend, and
	// fourthNoise deviations, which are two of its own. That of a kink near the middle is over 1.3 bends.
	cubicMiss, fourthNoise = 0.5, 17
)
