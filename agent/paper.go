package agent

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/paper"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// paperSolver answers the x-step of the paper's Algorithm 3, with its Algorithm 1
// or, for a nonsmooth block, its Algorithm 2.
type paperSolver struct {
	settings paper.Settings
	oracle   paper.Oracle
	random   *random.Stream
	solver   *paper.Solver // nil until the first terms
}

func newPaperSolver(nonsmooth bool, setup *message.Setup, oracle paper.Oracle, stream *random.Stream) *paperSolver {
	settings := paper.Settings{Lower: setup.Lower, Upper: setup.Upper, Scale: setup.Unit, Nonsmooth: nonsmooth}
	return &paperSolver{settings: settings, oracle: oracle, random: stream}
}

func (s *paperSolver) answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error {
	if s.solver == nil {
		if len(checked.X) != len(terms.Point) {
			return errors.New("the agent has no point to begin from, since it missed the start of the run")
		}
		s.settings.Seed = s.random.Uint64()
		if err := s.begin(checked.X); err != nil {
			return err
		}
	}
	// yᵀx + ρ/2·‖x − c‖² is ρ/2·‖x − (c − y/ρ)‖² plus a constant.
	penalty := paper.Penalty{Weight: terms.Penalty, Centre: slices.Clone(terms.Point)}
	for j, rho := range terms.Penalty {
		if rho > 0 {
			penalty.Centre[j] -= terms.Dual[j] / rho
		}
	}
	solve := s.solver.Solve
	if terms.Confirm {
		solve = s.solver.Confirm
	}
	ended, err := solve(recalling{s.oracle, checked}, penalty, terms.Tolerance)
	reply.Point, reply.Value = s.solver.Point()
	reply.Stationary, reply.Unbounded = ended == status.Converged, ended == status.Unbounded
	if ended == status.Failed {
		reply.Outcome = message.Failed
	}
	return err
}

func (s *paperSolver) begin(start []float64) (err error) {
	s.solver, err = paper.NewSolver(start, s.settings)
	return err
}

func (s *paperSolver) known(x []float64) (float64, bool) {
	if s.solver == nil {
		return 0, false
	}
	point, value := s.solver.Point()
	return value, slices.Equal(x, point) && !math.IsNaN(value)
}

func (s *paperSolver) code(c *codec.Codec) {
	begun := s.solver != nil
	if c.Bool(&begun); !begun {
		return
	}
	// The point restores the fixed variables, which the solver leaves out.
	var point []float64
	if !c.Reading() {
		point, _ = s.solver.Point()
	}
	if c.Floats(&point); c.Reading() {
		c.Require(s.begin(point) == nil)
	}
	if s.solver != nil {
		s.solver.Code(c)
	}
}

// recalling is an oracle that does not pay again for the point that the hub checked.
type recalling struct {
	paper.Oracle
	checked sample.Sample
}

func (r recalling) Evaluate(points [][]float64, values []float64) error {
	if len(points) == 1 && slices.Equal(points[0], r.checked.X) {
		values[0] = r.checked.Value
		return nil
	}
	return r.Oracle.Evaluate(points, values)
}
