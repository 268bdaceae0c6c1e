package paper

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/status"
)

var (
	errNoValue = errors.New("trustregion: the function has no value at the start or around it")
	errSpent   = errors.New("trustregion: the evaluations ran out")
)

// Result is a search's best point so far, and at last why it ended.
type Result struct {
	Status      status.Status
	X           []float64
	Value       float64
	Evaluations int
}

// Evaluator fills values with the black box's value at each point, and returns how
// many it filled. It is shown the search so far.
type Evaluator func(points [][]float64, values []float64, best Result) (int, error)

// Search is one whole minimisation, with no penalty. Its error is for bad settings,
// for the status Failed, or the evaluator's.
func Search(evaluate Evaluator, start []float64, settings Settings) (Result, error) {
	s := search{limit: settings.MaxEvals, evaluate: evaluate}
	err := s.run(start, settings)
	return s.Result, err
}

// search, as its Solver's Oracle, counts evaluations, holds them to the limit and
// keeps the best.
type search struct {
	Result
	limit    int
	evaluate Evaluator
}

func (s *search) run(start []float64, settings Settings) error {
	solver, err := NewSolver(start, settings)
	if err != nil {
		return err
	}
	s.X, s.Value = solver.Point()
	s.Status, err = solver.Confirm(s, Penalty{}, settings.tol())
	for s.Status == status.Converged && solver.leap(s.X, s.Value, settings.tol()) {
		s.Status, err = solver.Confirm(s, Penalty{}, settings.tol())
	}
	switch {
	case errors.Is(err, errSpent):
		s.Status = status.MaxEvals
		return nil
	case s.Status == status.Stalled && s.Value < status.LowestObjective:
		s.Status = status.Unbounded
		return nil
	case s.Status == status.Failed:
		return errNoValue
	default:
		return err
	}
}

// leap moves the iterate to a point that was only sampled, if that is lower and
// too far away for the status to hold there.
func (s *Solver) leap(x []float64, value, tolerance float64) bool {
	to := sample{s.box.inward(x), value}
	length := floats.Distance(to.point, s.x.point, 2)
	if value >= s.x.value-s.x.rounding() || length <= farLimit*tolerance {
		return false
	}
	s.x, s.moved = to, length
	s.model.drop()
	return true
}

func (s *search) Evaluate(points [][]float64, values []float64) error {
	allowed := len(points)
	if s.limit > 0 {
		allowed = min(allowed, s.limit-s.Evaluations)
	}
	done, err := s.evaluate(points[:allowed], values, s.Result)
	s.Evaluations += done
	for k, value := range values[:done] {
		if !(value < status.FailedValue) {
			values[k] = math.NaN()
		} else if !(value >= s.Value) {
			s.X, s.Value = points[k], value
		}
	}
	if err == nil && done < len(points) {
		return errSpent
	}
	return err
}
