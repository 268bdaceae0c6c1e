package mixed

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/compose"
)

// scout solves for the continuous variables at other values of the discrete ones, on models.
// It measures the blocks that have changed, and takes the centre's models for the others.
type scout struct {
	*book
	sheet   *sheet
	stencil stencil
	models  []quadratic
}

func (m *Method) scout() *scout {
	s := &scout{m.book, &m.sheet, m.stencil(), m.models}
	s.stencil.held = true
	return s
}

// measures reports whether a block's discrete variables differ at x from the centre's or, if
// thorough, whether any has left the centre's stencil.
func (s *scout) measures(block int, x []float64, thorough bool) bool {
	return slices.ContainsFunc(s.region.Blocks[block].Entries, func(j int) bool {
		move := math.Abs(x[j] - s.sheet.centre.X[j])
		return move > 0 && s.region.Lattice[j].Discrete() || thorough && move > s.stencil.spacing[j]
	})
}

func (s *scout) paired(block int) bool { return s.stencil.free(block) <= alwaysPaired }

func (s *scout) ask(x []float64, thorough bool) {
	for i := range s.models {
		if s.measures(i, x, thorough) {
			s.stencil.ask(s.sheet, i, x, s.paired(i))
		}
	}
}

// outlook is a step on the models, with the standings at its ends.
type outlook struct {
	to        []float64
	now, then compose.Standing
	// bend is how much of the merit at its end rests on the models' curvature.
	bend float64
	// open says that the models' minimum may lie elsewhere.
	open bool
}

// look steps from a point that was asked for, within the given radii.
func (s *scout) look(x []float64, thorough bool, radius []float64) outlook {
	o, models := outlook{to: x, now: failure, then: failure}, slices.Clone(s.models)
	at, values := &compose.Centre{X: x, Radius: radius}, make([][]float64, len(models))
	for i := range models {
		if s.measures(i, x, thorough) {
			if models[i] = s.stencil.fit(s.sheet, i, x, s.paired(i), &models[i]); models[i].Values == nil {
				return o
			}
			o.open = o.open || len(models[i].Walls) > 0
		}
		at.Models = append(at.Models, models[i].at(&s.region.Blocks[i], x))
		values[i] = at.Models[i].Values
	}
	if o.now = s.assess(x, values); failed(o.now) {
		return o
	}
	step := compose.New(s.region.Holding(x)).Step(at)
	predict := func(curved bool) compose.Standing {
		for i := range models {
			values[i] = models[i].predict(&s.region.Blocks[i], step.X, curved)
		}
		return s.assess(step.X, values)
	}
	o.to, o.then, o.open = step.X, predict(true), o.open || !step.Solved || step.Barred || step.Length >= edgeOfRegion
	o.bend = math.Abs(o.then.Merit - predict(false).Merit)
	return o
}

// hopeless reports whether the step's end would be no better than goal, were the models far out.
func (o *outlook) hopeless(goal compose.Standing, slight float64) bool {
	mending := distrust * math.Abs(o.now.Infeasibility-o.then.Infeasibility)
	falling := distrust * max(math.Abs(o.now.Objective-o.then.Objective), o.bend)
	switch {
	case o.open:
		return false
	case !o.then.Feasible() && o.then.Infeasibility-mending > (1-lessInfeasible)*goal.Infeasibility:
		return true
	default:
		return goal.Feasible() && o.then.Objective-falling >= goal.Objective-slight
	}
}
