package train

// Format is that of a stored Model. The paper's network has format 1.
const Format = 2

// The weight decay.
const (
	// usualDecay is scikit-learn's, for a logistic regression.
	usualDecay = 1
	// plainDecay leaves a linear regression at the coefficients of least squares, to a few
	// digits, and still settles those of columns that say the same.
	plainDecay = 1e-3
	// leastDecay, for each row, keeps the weights finite where classes do not overlap, and
	// keeps rounding from choosing among columns that say the same.
	leastDecay = 1e-10
)

// The search.
const (
	// Tol is the default tolerance. It leaves the weights far more exact than any table
	// determines them. A network with idle units takes ten times as long to reach 1e-6.
	Tol = 1e-4
	// classCurvature is a typical p(1 − p) of a fitted model's rows.
	classCurvature = 0.05
	// startSpread is that of a hidden unit's input at the start, where tanh is still steep.
	startSpread = 0.5
	// maxWeights is where a step's dense factorisations begin to take minutes.
	maxWeights = 3000
)

// Arithmetic.
const (
	// The loss takes one logarithm for each batch of rows. Odds below safeOdds keep the
	// batch's product finite.
	batch    = 16
	safeOdds = 1e15
	// rounding is the spread, relative to the mean, that a constant column may have
	// picked up from arithmetic.
	rounding = 0x1p-50
)

// What is shown.
const (
	// listedTerms is how many coefficients a table lists. The JSON result has all.
	listedTerms = 100
	// commonRows is how many rows make a category or a class a common one.
	commonRows = 5
	// A site lacks classes of which missedRows are due with a chance of about exp(−missedRows).
	missedRows = 10
)
