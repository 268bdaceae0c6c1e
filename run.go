package parley

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/admm"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// run translates between this package's types and the coordinator's.
type run struct {
	problem  *problem.Problem
	settings Settings
	began    time.Time
	config   coordinator.Config
	pools    pools
	discords discords
}

func newRun(p *problem.Problem, settings Settings) (*run, error) {
	r := &run{problem: p, settings: settings, began: time.Now()}
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	p, err := settings.startedFrom(p)
	if err != nil {
		return nil, invalid(err)
	}
	lowered, err := lower(p, (*problem.Problem).Lower)
	if err != nil {
		return nil, err
	}
	if settings.Method != Paper {
		lowered.ScaleExtremes()
	}
	lowered = lowered.Searched()
	if err := settings.admit(lowered); err != nil {
		return nil, invalid(err)
	}
	r.config = coordinator.Config{
		Layout: lowered,
		Hub: hub.Config{
			Tol: settings.Tol, MaxEvals: settings.MaxEvals, MaxRounds: settings.MaxRounds,
			Seed: settings.Seed, Starts: settings.Starts, Surrogate: settings.Surrogate, Warm: settings.StartFrom != nil,
		},
		Logger: orDiscard(settings.Logger),
	}
	if settings.Target != nil {
		r.config.Hub.Target = new(r.signed(*settings.Target))
	}
	r.config.Hub.ADMM = settings.Method == ADMM
	if settings.Method == Paper {
		r.config.Hub.Paper = (*hub.PaperParameters)(&settings.Paper)
	}
	if settings.TimeLimit > 0 {
		r.config.Deadline = r.began.Add(settings.TimeLimit)
	}
	if settings.OnRound != nil {
		r.config.OnRound = func(progress hub.Progress) bool { return settings.OnRound(r.round(progress)) }
	}
	return r, nil
}

func lower(p *problem.Problem, how func(*problem.Problem) (*layout.Layout, error)) (*layout.Layout, error) {
	if p == nil {
		return nil, invalid(errors.New("the problem is nil"))
	}
	lowered, err := how(p)
	return lowered, invalid(err)
}

// admit refuses a problem that the chosen method cannot solve.
func (s Settings) admit(l *layout.Layout) error {
	switch {
	case len(l.Lattice) > 0 && cmp.Or(s.Method, Auto) != Auto:
		return fmt.Errorf("the method %s takes no variable with integer or values, since its agents agree by averaging: use the method auto", s.Method)
	case l.Joint == nil:
		return nil
	case s.Method == Paper && l.AsStated().Joint == nil:
		return errors.New("the paper's method takes no constraint or regularizer on a variable with a log scale: use the method auto")
	case s.Method == Paper:
		return errors.New("the paper's method needs a sum of blocks under linear constraints, since each agent minimises " +
			"its own term: for outputs, minimize, maximize or a nonlinear constraint, use the method auto")
	case s.Method == ADMM:
		if _, err := admm.Divide(l); err != nil {
			return err
		}
	}
	for _, b := range l.Blocks {
		if len(b.Used)*len(b.Entries) > model.MostSlopes {
			return fmt.Errorf("block %q has %d outputs in use and %d variables, and their product may be %d at most: split the block, or use fewer outputs",
				b.Name, len(b.Used), len(b.Entries), model.MostSlopes)
		}
	}
	return nil
}

func orDiscard(logger *slog.Logger) *slog.Logger {
	return cmp.Or(logger, slog.New(slog.DiscardHandler))
}

// openState opens the run's state, which holds the evaluations of the given blocks.
func (r *run) openState(role state.Role, blocks []int) (err error) {
	stated, s := r.config.Layout.AsStated(), &r.settings
	store := storage{dir: s.StateDir, logger: r.config.Logger}
	if role != state.Hub {
		store.reuse, store.retryFailed, store.trustEdits = s.Reuse, s.RetryFailed, s.TrustEdits
	}
	r.config.Run = state.NewRun(stated, s.path())
	r.config.Folder, err = store.open(state.Manifest{Role: role, Run: r.config.Run}, r.problem, stated, blocks)
	return err
}

// signed turns an objective or a multiplier from the hub's sign, which always minimises,
// into the user's, or back.
func (r *run) signed(x float64) float64 {
	if joint := r.config.Layout.Joint; joint != nil && joint.Maximize {
		return 0 - x // Unlike -x, never -0.
	}
	return x
}

func (r *run) round(p hub.Progress) Round {
	return Round{
		Number: p.Rounds, Outer: p.OuterIterations,
		Objective: r.signed(p.Objective), Lagrangian: p.Lagrangian,
		Epsilon1: p.Epsilon1, Epsilon2: p.Epsilon2, Epsilon3: p.Epsilon3, Distance: p.Distance,
		Evaluations: evaluations(p), Elapsed: time.Since(r.began),
		Gain: p.Gain, Ratio: p.Ratio, Radius: p.Radius, Violation: p.Violation, Slack: p.Slack, Beta: p.Beta,
	}
}

func evaluations(p hub.Progress) Evaluations {
	return Evaluations{Max: p.MaxEvaluations, Total: p.TotalEvaluations, CriticalPath: p.CriticalPath}
}
