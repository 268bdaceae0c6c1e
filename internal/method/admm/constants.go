package admm

// The defaults of Algorithm 3's parameters.
const (
	// These are the values of the paper's experiments.
	paperBeta  = 20    // β¹
	paperOmega = 0.75  // ω
	paperGamma = 1.005 // γ
	paperC     = 1     // c₁, c₂ and c₄
	paperA     = 2     // a₁ and a₂
	paperA4    = 1.5   // a₄
	// lambdaBound is left open by the paper. Its proof needs some bound, and one
	// that is reached leaves the work to β alone, so it is wide.
	lambdaBound = 1e6
)

// When a run ends, other than by the paper's test.
const (
	// While the residuals set no new low, a run may go on for patience outer
	// iterations, and an inner loop for as many rounds after the Lagrangian last
	// fell. On a long chain it falls for many rounds before the residuals do, but on
	// an endless slope it falls for ever: hence endurance rounds in all.
	patience  = 1000
	endurance = 100 * patience
	// newLow is the factor by which the residuals must fall, so that a crawl toward a
	// level above the tolerance is no progress.
	newLow = 0.99
	// maxRefusals is for how many rounds in a row a block may miss its own minimum.
	// A noisy one always does.
	maxRefusals = 100
	// An undeclared kink may be what holds a run up, so the agents test their
	// models after this many rounds with no new low, and at each doubling of that.
	firstAudit = 64
	// overflow is a residual from which a run has diverged, while its square is still finite.
	overflow = 1e100
	// Relative changes this small, of the Lagrangian and of x̄, may be rounding alone.
	lagrangianRounding = 1e-12
	moveRounding       = 1e-14
)

// The fitted penalties.
const (
	// theta is β over ρ. The paper's ½ takes twice the rounds, and more than this saves none.
	theta = 20.0
	// A block's damping is a part of its stiffness. It falls by dampingDecay in each round
	// in which the block's curvature foresaw its slope. It starts high, since a long first step may leave the start's basin.
	firstDamping = 1.0
	leastDamping = 1e-6
	mostDamping  = 1
	dampingDecay = 0.1
	// A block that is level in a variable borrows this part of the others' stiffness. If all
	// are level, the objective's fall stands in, or leastFall.
	borrowed  = 1e-6
	leastFall = 1e-100
	// farthestMove is how many scales x̄ may move in a round.
	farthestMove = 2
	// β grows by betaGrowth after each betaPatience rounds with no new low, and falls by
	// betaDecay in a round with one.
	betaGrowth   = 2
	betaPatience = 5
	betaDecay    = 0.8
)

// The course of a run with fitted penalties.
const (
	// newEnergy is the factor by which the residuals must fall for a new low.
	newEnergy = 0.8
	// inexactness is the part of the residuals, as a gain, that the agents may leave unsolved.
	inexactness = 0.1
	// After mostIdle rounds with no new low, the verdict says what x̄ is worth.
	mostIdle = 40
	// So it does after mostSluggish rounds in which the residuals have not fallen to briskEnergy,
	// nor the objective by briskFall of its size; and once they are runaway times that size.
	mostSluggish = 50
	briskEnergy  = 0.01
	briskFall    = 0.1
	runaway      = 1e9
	// longStep is a move of x̄, in scales, whose gain shows the objective's size.
	longStep = 0.1
	// A gain below noiseGain deviations cannot be told from none.
	noiseGain = 0.2
	// mostSetbacks is how many claims may fail with no progress between them, and mostRetreats
	// how often x̄ may back away from a point at which a block fails.
	mostSetbacks = 10
	mostRetreats = 8
)
