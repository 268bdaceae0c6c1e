package score

// The area under the ROC curve.
const (
	// A margin m falls in one of rankBins equal parts of m/(halfMargin + |m|). That tells
	// apart log-odds that differ by 0.01 near even odds, and by 0.06 near 1 in 1,000.
	rankBins   = 1024
	halfMargin = 4
)

// Comparing sites.
const (
	// Two means are apart if a gap of beyondChance standard errors lies between them.
	beyondChance = 4
	// Means that are apart count if they differ by farShift spreads, or if one spread is
	// wideStretch times the other, as pounds are to kilograms.
	farShift    = 2
	wideStretch = 2
	// A spread that is hugeStretch times another counts by itself, given steadyRows of each.
	hugeStretch = 4
	steadyRows  = 10
	// fewestRows is the least number of which a mean and a spread say anything.
	fewestRows = 3
	// candidates is how many sites are tried as the usual one, so that the cost is linear.
	candidates = 9
	// binaryRounding is above the rounding in a variance of zeros and ones, and below what one other whole number adds.
	binaryRounding = 1e-10
)

// What is shown.
const (
	// With more than widestConfusion classes, the matrix would not fit a screen.
	widestConfusion = 5
	// listedSites is how many sites a table lists. The JSON result has all.
	listedSites = 20
)
