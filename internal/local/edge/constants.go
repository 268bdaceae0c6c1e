package edge

// When walls are sought.
const (
	// mostStrikes is how many trials must end beyond an edge, less forgiveness for each
	// that does not, before stepping back is not enough.
	mostStrikes = 3
	forgiveness = 0.25
	// outgrown is the part of the way from a wall's origin below which steps are held
	// back by its error more than by the edge.
	outgrown = 0.1
	// exactness is the error, in scales, at which a wall is good enough for a verdict.
	exactness = 1e-8
)

// How they are located. A line has the length 1, and between leastReach and mostReach scales.
const (
	leastReach = 1e-4
	mostReach  = 0.03
	// Parallel lines lie offset apart: near enough that an edge is flat between them.
	// Each crossing is found to precision, which leaves the normal off by tilt.
	offset    = 1e-2
	tilt      = 3e-5
	precision = offset * tilt / 2
	// gallop is how fast the search for a crossing widens.
	gallop = 8
	// leap is how many times the forces' work a rise must be, within a bisection.
	leap = 4
	// smoothBisections in a row that show no more than twice that rule out an edge.
	smoothBisections = 3
	// thinEdge is the width within which even a smooth rise is an edge.
	thinEdge = 1e-4
	// confirmation is how closely, in offsets, a plane must foresee one more crossing.
	confirmation = 0.03
	// mendings bisect the logarithm of a trial's depth beyond a wall, to within a tenth.
	mendings = 7
	// A line along several walls is turned in sweeps, and keeps skirting of its length inside them.
	sweeps   = 8
	skirting = 0.05
	// sameWay is the cosine above which two normals are of one edge.
	sameWay = 0.9
	// caution makes a wall curve a little more than its edge seems to.
	caution = 1.1
)
