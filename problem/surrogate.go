package problem

// Surrogate names the model that an agent keeps of its block, under the default method.
type Surrogate string

// The surrogates.
const (
	// AutoSurrogate lets each agent choose, as it does if none is named.
	AutoSurrogate Surrogate = "auto"
	// Regression fits the evaluations near the latest point. A step costs one evaluation,
	// and rounding and noise do little harm.
	Regression Surrogate = "regression"
	// Differences measures a slope, in one batch of an evaluation for each variable. It
	// takes less time, and needs exact values.
	Differences Surrogate = "differences"
)

// Valid reports whether s is one of the surrogates, or names none.
func (s Surrogate) Valid() bool {
	return s == "" || s == AutoSurrogate || s == Regression || s == Differences
}
