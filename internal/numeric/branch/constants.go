package branch

// The limit on nodes. A node counts as nodeWork plus its part's variables and matrix entries.
const (
	nodeWork = 10
	// multiplications is about what one of those takes in time.
	multiplications = 500
	// A part may take leastWork, which is about a second, and workEach times its own size.
	leastWork, workEach = 1_500_000, 500
)

// Accuracy.
const (
	// slight is the part of the relaxation's value that is not worth a node.
	slight = 1e-10
	// A diagonal entry may fall short of its row by nearlyDominant: (x − y)² balances exactly, but not as it is measured.
	nearlyDominant = 1e-6
	// onGrid is the part of a gap within which a relaxed value is a member.
	onGrid = 1e-10
	// rowRounding is the part of its terms by which a point may miss a row: 0.1 + 0.2 is at most 0.3.
	rowRounding = 1e-12
	// Coefficients whose common divisor is below finestDivisor of the largest are taken to have none.
	finestDivisor = 1e-7
)

// widestSeparator is how many variables are worth fixing to cut a part in two. The time
// is exponential in it.
const widestSeparator = 4

// Tables.
const (
	// Below leastEliminated variables, branching is quicker.
	leastEliminated = 10
	// A variable has up to widestWindow moves. Tables may take cellsEach for each variable, which is a
	// chain's at that width, and one table largestTable.
	widestWindow = 128
	cellsEach    = widestWindow * widestWindow
	largestTable = 1 << 22
)
