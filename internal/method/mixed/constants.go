package mixed

// The search's trust region.
const (
	// A radius starts at firstRadius of its variable's scale, and at least at firstGaps of its lattice's gaps.
	firstRadius, firstGaps = 0.5, 4
	// A verdict first looks on the models up to verdictReach scales away, since that costs no evaluation.
	verdictReach = 32
	// After a verdict is refuted the search goes on near by: with resumeRadius of the scale, or resumeGaps.
	resumeRadius, resumeGaps = 0.2, 2
	// After a step that keeps goodRatio of its promise, the next may be growth times as long. After one
	// that fails, it is shrinkage times as long, but a radius keeps leastKept of itself.
	goodRatio                    = 0.7
	growth, shrinkage, leastKept = 3.0, 0.5, 0.25
	// A step that misses its promise by more than closeRatio, either way, casts doubt on a model's mixed terms.
	closeRatio = 0.05
	// A block with fairBlame of the worst one's error answers for a step too.
	fairBlame = 0.1
	// Only a verdict needs the best step on the models. Other steps get searchEffort of the limit on nodes.
	searchEffort = 0.1
	// edgeOfRegion is the part of the radius from which a step counts as held back by it.
	edgeOfRegion = 0.99
)

// When the search comes to rest.
const (
	// A leg does better than the search once that has moved no discrete variable for mostStill
	// steps, or promises less than fadedGain of the objective's size.
	mostStill = 3
	fadedGain = 1e-4
	// patience is how many trials may pass with no new record.
	patience = 30
	// mostCorrections is how often the continuous variables may be solved again to save a step.
	mostCorrections = 2
	// mostSetbacks is how many verdicts may follow one another with no progress.
	mostSetbacks = 4
)

// Stencils.
const (
	// A spacing is the largest power of spacingStep that is that many times below the radius. So
	// most changes of the radius cost no evaluation.
	spacingStep = 4
	// In a verdict a continuous variable's spacing is the cube root of the relative noise, but within
	// these parts of its scale.
	finestSpacing, widestSpacing = 1e-3, 0.2
	// leastSpacing, in scales, keeps a search's differences clear of rounding.
	leastSpacing = 1e-5
	// Pairs of variables are measured for every model of up to alwaysPaired, and for a verdict on up
	// to narrowBlock. Up to widestPaired, they are measured once the run has spent as much otherwise.
	alwaysPaired, narrowBlock, widestPaired = 3, 20, 100
	// A mixed difference within mixedRounding roundings of its terms is 0.
	mixedRounding = 8
	// A change of vast counts as a failure, so that models stay finite.
	vast = 1e100
)

// The verdict.
const (
	// Pairs are made of the mostPartners best moves up, and as many down. The best leastPairs are
	// evaluated, or one for each discrete variable.
	mostPartners, leastPairs = 64, 8
	// A move that changes every output by less than faint of itself may be lost in noise, or on a
	// plateau. It is made strideGrowth times as long, up to longestStride places.
	faint                       = 0.01
	strideGrowth, longestStride = 4, 1 << 16
	// mostVisits is how many neighbours are solved at once. Each holds two points.
	mostVisits = 64
	// A neighbour is out of reach if it would stay above the centre were its models wrong by
	// distrust times all that they promise. Newton's step on 1/x gains a quarter of what is left.
	distrust = 4
	// One that is not so after mostPasses steps gets a leg.
	mostPasses = 4
	// A point that has a leg's discrete values overrules it if it is lower by overruling of the
	// objective: well above what the constraints' tolerance can buy.
	overruling = 1e-5
	// leastFall is the part of the objective that a leg takes it to have fallen, at least.
	leastFall = 0.01
	// lessInfeasible is the part by which infeasibility must fall to count.
	lessInfeasible = 1e-6
)
