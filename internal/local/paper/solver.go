// Package paper holds the paper's two trust-region algorithms, which minimise
// a black box plus a known quadratic within bounds. An agent runs them under the
// paper's method, and package trustregion offers them for a plain function.
package paper

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/status"
)

// Penalty is the known quadratic ½ Σ Weight[i]·(x[i] − Centre[i])², with no
// negative weight. Its zero value is no penalty.
type Penalty struct {
	Weight, Centre []float64
}

// Solver minimises a black box plus a Penalty, by the paper's Algorithm 1 or, at
// kinks, its Algorithm 2. It models the black box alone, so what it learns under
// one penalty serves under the next. Use Search if there is no penalty.
type Solver struct {
	box         *box
	firstRadius float64

	random random.Stream
	x      sample  // the iterate; failed until a value is known
	moved  float64 // by the last Solve
	kinked bool    // selects Algorithm 2
	model  model
	bundle bundle

	// These last for one Solve.
	radius     float64
	stationary bool
}

// NewSolver returns a Solver at start, moved inside the bounds. It ignores the
// Tol and MaxEvals of the settings: each call has a tolerance, and an Oracle.
func NewSolver(start []float64, settings Settings) (*Solver, error) {
	settings, err := settings.complete(start)
	if err != nil {
		return nil, err
	}
	b := newBox(start, settings.Lower, settings.Upper, settings.Scale)
	return &Solver{
		box:         b,
		firstRadius: settings.Radius,
		random:      random.Stream{PCG: *rand.NewPCG(settings.Seed, 0)},
		x:           sample{b.inward(b.start), math.NaN()},
		moved:       settings.Radius,
		kinked:      settings.Nonsmooth,
		model:       model{quadratic: newQuadratic(len(b.free))},
	}, nil
}

// Point returns the iterate, and the black box's real value there: NaN if it has none yet.
func (s *Solver) Point() (x []float64, value float64) {
	return s.box.outward(s.x.point), s.x.value
}

// Solve carries on from the iterate until the radius is at most tolerance. It
// never raises the sum of the black box and the penalty. Its Converged assumes that
// there is no undeclared kink: see Confirm. An error is the oracle's, or says that
// the penalty has the wrong size.
func (s *Solver) Solve(oracle Oracle, penalty Penalty, tolerance float64) (status.Status, error) {
	if n := len(s.box.start); penalty.Weight != nil && (len(penalty.Weight) != n || len(penalty.Centre) != n) {
		return status.Failed, fmt.Errorf("trustregion: the penalty needs %d weights and as many centres", n)
	}
	h := newObjective(s.box, oracle, penalty)
	first := s.x.failed()
	if first {
		if err := s.findValue(h); err != nil {
			return status.Interrupted, err
		}
	}
	if s.x.failed() {
		return status.Failed, nil
	}
	from := s.x.point
	defer func() { s.moved = floats.Distance(from, s.x.point, 2) }()
	if len(from) == 0 {
		return status.Converged, nil
	}
	s.radius, s.stationary = s.moved, false
	tolerance = max(min(tolerance, s.firstRadius), minRadius)
	if s.kinked {
		return s.run((&nonsmooth{Solver: s, h: h, tolerance: tolerance}).iterate)
	}
	a := &smooth{Solver: s, h: h, tolerance: tolerance}
	if !first {
		s.radius = floats.Norm(a.step(a.total(), s.firstRadius), 2)
	} else if err := a.begin(); err != nil {
		return status.Interrupted, err
	}
	return s.run(a.iterate)
}

// Confirm is Solve with the answer tested against fresh evaluations, at a radius
// of at most 1e-4. Call it before you believe Converged: a quadratic model takes
// any point of a sharp ridge for a minimum. If the test shows a kink, the Solver
// changes to Algorithm 2 for good.
func (s *Solver) Confirm(oracle Oracle, penalty Penalty, tolerance float64) (status.Status, error) {
	tolerance = max(min(tolerance, widestAudit, s.firstRadius), minRadius)
	outcome, err := s.Solve(oracle, penalty, tolerance)
	radius := tolerance
	for range maxAudits {
		if s.kinked || len(s.x.point) == 0 || outcome != status.Converged && outcome != status.Stalled {
			return outcome, err
		}
		a := smooth{Solver: s, h: newObjective(s.box, oracle, penalty), tolerance: radius}
		var stationary bool
		if s.kinked, stationary, err = a.audit(); err != nil {
			return status.Interrupted, err
		}
		if s.kinked {
			return s.Solve(oracle, penalty, tolerance)
		}
		// Beside steep walls the slope of a valley's floor looks negligible, so see
		// whether a finer search goes anywhere.
		radius /= auditShrink
		outcome, err = s.Solve(oracle, penalty, radius)
		if err != nil || outcome == status.Converged && stationary && s.moved <= farLimit*max(tolerance, s.x.resolution()) {
			return outcome, err
		}
	}
	if outcome == status.Converged {
		outcome = status.Stalled
	}
	return outcome, nil
}

// run iterates until done.
func (s *Solver) run(iterate func() (done bool, err error)) (status.Status, error) {
	for range iterationsPerVariable * (len(s.x.point) + 1) {
		done, err := iterate()
		switch {
		case err != nil:
			return status.Interrupted, err
		case s.x.diverged():
			return status.Unbounded, nil
		case done && s.stationary:
			return status.Converged, nil
		case done:
			return status.Stalled, nil
		}
	}
	return status.Stalled, nil
}

// findValue evaluates the start and, while that fails, points ever further from it.
func (s *Solver) findValue(h *objective) error {
	points := [][]float64{s.x.point}
	for pair := 0; ; pair++ {
		results, err := h.evaluate(points...)
		if err != nil {
			return err
		}
		for _, result := range results {
			if !result.failed() {
				s.x = result
				return nil
			}
		}
		if pair == rescuePairs || len(s.x.point) == 0 {
			return nil
		}
		direction, length := unitVector(&s.random, len(s.x.point)), s.firstRadius*math.Pow(rescueGrowth, float64(pair-nearPairs))
		points = [][]float64{h.move(s.x.point, length, direction), h.move(s.x.point, -length, direction)}
	}
}
