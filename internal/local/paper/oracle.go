package paper

// Oracle is a black box that is asked for values in batches. A solver never
// shapes a batch by how many evaluations can run at once, so an Oracle may run
// them in any order, or together, without changing the result.
type Oracle interface {
	// Evaluate fills values with the black box's value at each point, NaN at a
	// failed point. An error (budget spent, cancelled) ends the solver's work,
	// and leaves its state usable.
	Evaluate(points [][]float64, values []float64) error
}
