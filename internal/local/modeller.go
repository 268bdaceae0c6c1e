package local

import (
	"iter"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/bundle"
	"github.com/parley-opt/parley/internal/local/difference"
	"github.com/parley-opt/parley/internal/local/regression"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// modeller turns a store's samples into a model at its centre, with a trust region and an
// error bound. It asks the store for what points it lacks.
type modeller interface {
	// Learn fits the trust region to a trial, before the centre moves.
	Learn(trial *sample.Station, accepted bool, advice *model.Advice) error
	// Renew makes the model fit for the next step.
	Renew(advice *model.Advice) error
	// Sharpen lowers the slope's error, and Rebuild makes the model fit for a claim.
	Sharpen() error
	Rebuild(advice *model.Advice) error
	// Reopen sets each variable's trust radius.
	Reopen(radii []float64)
	Describe(m *model.Local)
	Code(c *codec.Codec)
}

// Profile is what is known of a block before its first evaluation.
type Profile struct {
	// Surrogate is the user's choice, if any.
	Surrogate model.Surrogate
	// Nonsmooth, Noisy and Parallel are as the user declared them.
	Nonsmooth, Noisy bool
	Parallel         int
	// Alone says that no other block has any of its variables, and Crowded that the problem
	// has so many blocks that the solver's own time counts.
	Alone, Crowded bool
	// Derivatives is nil unless the block knows them.
	Derivatives difference.Derivatives
}

type kind uint8

const (
	none kind = iota
	regressing
	differencing
	bundling
	kinds
)

// wanted returns the modeller that suits what is known of the block.
func (l *Learner) wanted() kind {
	p, n := l.profile, 0
	for j := range l.store.Size() {
		if l.store.Free(j) {
			n++
		}
	}
	inexact := p.Noisy || l.findings.Noisy || l.kind == regressing || l.walls.Known() && n <= widestRegression
	switch {
	case l.findings.Nonsmooth:
		return bundling
	case p.Surrogate == model.Differences || n > regression.Widest || l.exact():
		return differencing
	case p.Surrogate == model.Regression || inexact:
		return regressing
	case n > widestRegression || !p.Alone && n > widestShared || p.Crowded:
		return differencing
	default:
		return regressing
	}
}

// regressesOn reports whether earlier evaluations make regression worth while in a block that is
// otherwise too wide for it. Differences learn nothing from them.
func (l *Learner) regressesOn(earlier iter.Seq2[[]float64, []float64]) bool {
	p, n, count := &l.profile, l.store.Size(), 0
	if n > widestHeir || !p.Alone || p.Crowded || p.Surrogate == model.Differences || l.exact() {
		return false
	}
	for range earlier {
		if count++; count > heirSlopes*(n+1) {
			return true
		}
	}
	return false
}

// exact reports that the block knows its derivatives, and that the user has asked for no other model.
func (l *Learner) exact() bool {
	p := &l.profile
	return p.Derivatives != nil && p.Surrogate != model.Differences && p.Surrogate != model.Regression
}

// choose changes to the modeller that is wanted, and reports whether that is a new one.
func (l *Learner) choose() bool {
	wanted := l.wanted()
	if wanted == l.kind {
		return false
	}
	l.kind = wanted
	l.modeller = l.newModeller()
	if len(l.model.Radius) > 0 { // the old radii were held back by what the old modeller could not see
		radii := make([]float64, l.store.Size())
		for j, x := range l.store.Centre.X {
			radii[j] = max(l.model.Radius[j], takeOverRadius*l.store.Scale(j, x))
		}
		l.modeller.Reopen(radii)
	}
	return true
}

func (l *Learner) newModeller() modeller {
	switch l.kind {
	case regressing:
		return regression.New(l.store, l.profile.Alone)
	case differencing:
		if l.exact() {
			return difference.Exact(l.store, l.profile.Derivatives)
		}
		return difference.New(l.store)
	case bundling:
		return bundle.New(l.store)
	default:
		return nil
	}
}
