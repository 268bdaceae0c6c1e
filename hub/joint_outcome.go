package hub

// JointOutcome is what an Outcome adds for a problem with outputs, a formula for its
// objective, or constraints that are not linear. All of it holds at Outcome.Point.
type JointOutcome struct {
	// Outputs has all of each block's values, in order. It is nil if the point was not evaluated.
	Outputs [][]float64
	// Constraints has the linear ones and then the others, as Outcome.Multipliers does.
	Constraints []ConstraintOutcome
	// Fit is nil unless the objective is a sum of squares.
	Fit *FitOutcome
}

// ConstraintOutcome says how a constraint stands. Its figures are NaN if they are unknown.
type ConstraintOutcome struct {
	// Value is what the constraint limits. Slack is its distance to the limit, and
	// negative on the wrong side.
	Value, Slack float64
	// Binding says that the value is at the limit, within the tolerance. A constraint with
	// negative slack that does not bind is violated.
	Binding bool
}

// FitOutcome describes a least-squares fit.
type FitOutcome struct {
	// Residuals are the numbers whose squares the objective adds up.
	Residuals []float64
	// StandardErrors has one for each entry of the point, or NaN where there is none.
	StandardErrors []float64
	// Undetermined lists the entries of the point that the data do not determine, and
	// Held those that a bound, a constraint or the like keeps in place.
	Undetermined, Held []int
	// Lack says why no entry has a standard error, as a clause.
	Lack string
}
