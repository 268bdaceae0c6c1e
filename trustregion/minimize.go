package trustregion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/paper"
	"github.com/parley-opt/parley/internal/status"
)

// Settings describe a search. The zero value works.
type Settings struct {
	// Lower and Upper bound each variable, and may be nil or hold infinities. No
	// point outside them is evaluated, and equal bounds fix a variable.
	Lower, Upper []float64
	// Scale is each variable's natural length, the unit of Radius and Tol. Nil
	// means max(1, |start|), or half the width of the box if that is less.
	Scale []float64
	// Radius is the first trust-region radius. Zero means 0.3.
	Radius float64
	// Tol is the last radius. Zero means 1e-6.
	Tol float64
	// MaxEvals limits the evaluations. Zero means no limit.
	MaxEvals int
	// Nonsmooth says that the function has kinks. It saves the evaluations that
	// would be spent on finding that out.
	Nonsmooth bool
	// Seed keys every random choice.
	Seed uint64
}

// Status says why a search stopped. The words are those of a Parley result.
type Status string

const (
	// Converged means that the point is stationary, to within the tolerance.
	Converged Status = Status(status.Converged)
	// Stalled means that no step helps, though the point is not known to be
	// stationary. Noise and the edge of a region of failed points cause this.
	Stalled Status = Status(status.Stalled)
	// Unbounded means that the value fell below −1e20, or kept falling while a
	// variable passed 1e15 times its scale.
	Unbounded Status = Status(status.Unbounded)
	// Failed means that the function has no value at the start or around it.
	Failed Status = Status(status.Failed)
	// MaxEvals means that the evaluations ran out.
	MaxEvals Status = Status(status.MaxEvals)
	// Interrupted means that the context ended the search.
	Interrupted Status = Status(status.Interrupted)
)

// Result is the end of a search.
type Result struct {
	Status Status
	// X is the best point evaluated, and Value the function's value there. If no
	// point had a value, they are the start and NaN.
	X     []float64
	Value float64
	// Evaluations counts every call of the function, failed ones too.
	Evaluations int
}

// Minimize looks for a local minimum of f from start, with no derivatives.
//
// An error from f, NaN and a value of 1e20 or more each mark a failed point, from
// which the search steps back. f may change the slice that it is given.
//
// Minimize returns an error for bad settings, for the status Failed, when it
// wraps f's last error, and for Interrupted, when it is the context's. In the last
// two cases the Result is valid too.
func Minimize(ctx context.Context, f func(ctx context.Context, x []float64) (float64, error), start []float64, settings Settings) (Result, error) {
	var failure error
	evaluate := func(points [][]float64, values []float64, _ paper.Result) (int, error) {
		for k, point := range points {
			if ctx.Err() != nil {
				return k, ctx.Err()
			}
			value, err := f(ctx, slices.Clone(point))
			if err != nil {
				value, failure = math.NaN(), err
			}
			values[k] = value
		}
		return len(points), ctx.Err()
	}
	found, err := paper.Search(evaluate, start, paper.Settings(settings))
	if found.Status == status.Failed && failure != nil {
		err = fmt.Errorf("%w: %w", err, failure)
	}
	return Result{Status(found.Status), found.X, found.Value, found.Evaluations}, err
}
