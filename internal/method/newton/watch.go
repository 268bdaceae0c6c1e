package newton

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

const (
	// patience is how many trials may pass with no progress before the models are
	// audited, and mostSetbacks how many such audits before the run has stalled.
	patience     = 12
	mostSetbacks = 4
	// mostInquiries is how many rounds in a row may mend models with no trial. Each
	// audit shortens wrong scales many times over, so far fewer are ever needed.
	mostInquiries = 100
	// mostAudits is how many rounds of audits may pass while the objective all but
	// stands still, as it does on its way to a limit that it never reaches.
	mostAudits = 40
	// slowTrials with no progress show that convergence is no longer Newton's.
	slowTrials = 3
	// remoteness is the least scale of a variable, as a part of its distance from
	// the origin or the start.
	remoteness = 1e-3
	// leastScale is in units, for a variable that sits at 0.
	leastScale = 1e-6
)

// watch follows the progress of the default method, and says when it is over.
type watch struct {
	region *region.Region
	tol    float64
	// kinks says that some block is nonsmooth.
	kinks bool

	// travel is the farthest that each variable has been from origin, where the
	// objective was first.
	origin, travel []float64
	first          float64
	// At the last sign of progress the objective was milestone, and the least
	// decrease that a good trial had predicted was leastGain.
	milestone, leastGain float64
	// strideGain is that of the latest good step that was long.
	strideGain float64
	// sound says that a trial since then was good. A wrong model can crawl for ever.
	sound bool
	// idle counts the trials since then, and setbacks the audits and failures.
	idle, setbacks int
	// inquiries counts the rounds since the latest trial.
	inquiries int
	// audits counts those since the objective was plateau.
	audits  int
	plateau float64
}

func newWatch(region *region.Region, tol float64) watch {
	return watch{region: region, tol: tol, travel: make([]float64, len(region.Unit)), leastGain: math.Inf(1)}
}

func (w *watch) begin(x []float64, objective float64) {
	if len(w.origin) == 0 {
		w.origin, w.first, w.milestone = slices.Clone(x), objective, objective
	}
}

// scale is the length to which a variable's tolerance is relative. It is its
// unit, unless the variable has kept to a range far below or above that. And it
// is never above the unit that a run started at x would have.
func (w *watch) scale(j int, x float64) float64 {
	unit, size := w.region.Unit[j], max(math.Abs(x), w.travel[j])
	return min(max(min(unit, size), remoteness*size, leastScale*unit), max(math.Abs(x), 1))
}

// distance returns the length of a step from x, relative to the scales.
func (w *watch) distance(x, step []float64) float64 {
	var longest float64
	for j, d := range step {
		if d != 0 {
			longest = max(longest, math.Abs(d)/max(w.scale(j, x[j]), math.Abs(d)))
		}
	}
	return longest
}

func (w *watch) noteTrial(x []float64, gain, distance float64, good bool) {
	if good && distance >= 0.1 {
		w.strideGain = gain
	}
	for j := range x {
		w.travel[j] = max(w.travel[j], math.Abs(x[j]-w.origin[j]))
	}
	w.idle, w.inquiries = w.idle+1, 0
	w.sound = w.sound || good || w.kinks
	if good && gain < w.leastGain/100 && gain > w.tol*w.tol*w.size(w.milestone) {
		w.leastGain, w.idle = gain, 0
	}
}

// stuck reports whether the run has used up its patience. Cuts are gathered one
// at a trial, so a block with kinks gets a trial more for each variable.
func (w *watch) stuck(objective float64, models []model.Local) bool {
	var noise float64
	allowed := patience
	w.kinks = false
	for i := range models {
		noise = math.Hypot(noise, models[i].Noise)
		if models[i].Nonsmooth {
			w.kinks = true
			allowed = max(allowed, patience+len(models[i].Slope))
		}
	}
	if w.sound && objective < w.milestone-w.tol*w.size(objective)-3*noise {
		w.sound = false
		w.milestone, w.idle, w.setbacks = objective, 0, 0
	}
	return w.idle >= allowed
}

// setback notes an audit that led nowhere. Its verdict is zero to go on.
func (w *watch) setback() status.Ending {
	w.idle = 0
	if w.setbacks++; w.setbacks <= mostSetbacks {
		return status.Ending{}
	}
	return noProgress
}

// noteModels notes a round that renewed models. Its verdict is zero to go on.
func (w *watch) noteModels() status.Ending {
	if w.inquiries++; w.inquiries <= mostInquiries {
		return status.Ending{}
	}
	return noProgress
}

// noteAudit notes that one has been asked for. Its verdict is zero to go on.
func (w *watch) noteAudit(objective float64) status.Ending {
	if w.audits == 0 || objective < w.plateau-w.tol*w.tol*(w.first-objective) {
		w.audits, w.plateau = 0, objective
	}
	if w.audits++; w.audits <= mostAudits {
		return status.Ending{}
	}
	return status.Stalled.Because("The objective falls by too little to matter, yet this point could not be confirmed as stationary. " +
		"If a variable keeps growing, the problem has no minimum: add a bound or a regularizer.")
}

var noProgress = status.Stalled.Because("The run makes no more progress, and could not confirm that this point is stationary. " +
	"A block may have jumps or noise here. Try other starts, or a looser tolerance.")

// failure notes a block that could build no model at x.
func (w *watch) failure(block string, x []float64, cause string) status.Ending {
	if w.setbacks++; w.setbacks <= mostSetbacks {
		return method.Rescue
	}
	return status.Failed.Because(fmt.Sprintf("Block %q fails all around %s. Check the block, or start elsewhere. The cause: %s", block, numeral.Point(x), cause))
}

func (w *watch) code(c *codec.Codec) {
	c.Optional(&w.origin, len(w.travel))
	c.Fixed(w.travel)
	c.Float(&w.first)
	c.Float(&w.milestone)
	c.Float(&w.leastGain)
	c.Float(&w.strideGain)
	c.Bool(&w.sound)
	c.Bool(&w.kinks)
	c.Int(&w.idle)
	c.Int(&w.setbacks)
	c.Int(&w.inquiries)
	c.Int(&w.audits)
	c.Float(&w.plateau)
}
