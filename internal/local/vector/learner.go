// Package vector is an agent's side of a problem whose blocks formulas join. It models each
// output that the formulas use, by regression or by differences, and measures them for a verdict.
package vector

import (
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local"
	"github.com/parley-opt/parley/internal/local/regression"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// modeller turns a store's rows into models at its centre, with a trust region.
type modeller interface {
	// Learn fits the trust region to a trial, before the centre moves.
	Learn(trial *sample.Station, accepted bool, advice *model.Advice) error
	FitOutputs(advice *model.Advice, v *model.Vector) error
	// Reopen sets each variable's trust radius.
	Reopen(radii []float64)
	Code(c *codec.Codec)
}

// Learner keeps the models of one block's outputs up to date. After an error from the
// oracle, any call may be made again.
type Learner struct {
	store    *sample.Store
	profile  local.Profile
	survey   survey
	modeller modeller
	// differencing says which modeller that is, and refuted that a verdict has overruled one.
	differencing, refuted bool
	// trial is the point that the hub last named, until the centre follows.
	trial sample.Station
	// latest is the pace of the latest model, and proven that of the last one that was measured or
	// foresaw a step. A fit across an edge is neither, and would hide that edge.
	latest, proven pace
	// jitter is by how much each used output has leapt on both sides of a step, since the latest inspection.
	jitter []float64
}

// New returns a learner that has not begun. The store must have Outputs.
func New(store *sample.Store, profile local.Profile) *Learner {
	store.Reserve(storedSlopes * (store.Size() + 1))
	return &Learner{store: store, profile: profile, survey: newSurvey(store, profile.Noisy)}
}

// Begun reports whether there is a centre.
func (l *Learner) Begun() bool { return l.modeller != nil }

// Begin makes x the centre, and takes in the nearest of the earlier evaluations.
func (l *Learner) Begin(x []float64, earlier iter.Seq2[[]float64, []float64]) error {
	if err := l.moveTo(x); err != nil {
		return err
	}
	l.choose()
	l.store.Inherit(earlier)
	return nil
}

// wantsDifferences says which modeller suits what is known of the block. Where regression
// crawls, or has come to rest too early on exact values, its models are too coarse for the problem.
func (l *Learner) wantsDifferences() bool {
	p, n := l.profile, len(l.survey.free)
	crawls := n > narrowBlock && (l.refuted || l.store.Spent > patientSlopes*(n+1))
	switch {
	case p.Surrogate != model.Either:
		return p.Surrogate == model.Differences || n > regression.Widest
	case l.survey.walls.Known():
		return n > widestInexact
	case p.Noisy || l.survey.Noisy: // only an inspection finds the spacings that noise needs
		return n > widestInexact || crawls && l.survey.Noisy
	default:
		return n > widestRegression || p.Crowded || (l.refuted || crawls) && !l.survey.Nonsmooth
	}
}

func (l *Learner) choose() {
	if wanted := l.wantsDifferences(); l.modeller == nil || wanted != l.differencing {
		l.differencing = wanted
		l.modeller = l.newModeller()
	}
}

func (l *Learner) newModeller() modeller {
	if l.differencing {
		return newDifferences(l.store, &l.survey)
	}
	return regression.New(l.store, l.profile.Alone)
}

// Try returns the row at x, or nil, and keeps x as the trial.
func (l *Learner) Try(x []float64) ([]float64, error) {
	rows, err := l.store.Rows(l.accompany(x)...)
	if err != nil {
		return nil, err
	}
	if l.trial = station(x); rows[0] == nil {
		l.trial.Guess(x, math.NaN(), 0)
	}
	return rows[0], nil
}

func station(x []float64) sample.Station {
	return sample.Station{X: slices.Clone(x), Actual: sample.Sample{X: slices.Clone(x)}}
}

func (l *Learner) moveTo(x []float64) error {
	rows, err := l.store.Rows(x)
	if err != nil {
		return err
	}
	if rows[0] == nil {
		return sample.ErrUndefined
	}
	l.store.Centre, l.store.Outputs.Centre = station(x), rows[0]
	return nil
}

// Follow learns from the latest trial, moves the centre to x, and reports the models there.
func (l *Learner) Follow(x []float64, advice *model.Advice, report *model.Outputs) error {
	spent := l.store.Spent
	if len(l.trial.X) > 0 {
		if l.profile.Parallel > 1 { // the trial's company may hold a better point
			spent = max(spent-min(l.profile.Parallel-1, l.store.Size()), 0)
		}
		if err := l.learn(slices.Equal(x, l.trial.X), advice); err != nil {
			return err
		}
		l.trial = sample.Station{}
	}
	if err := l.moveTo(x); err != nil {
		return err
	}
	if l.weigh(advice.Sensitivities); len(advice.Widths) > 0 {
		l.reopen(advice.Widths)
	}
	l.choose()
	if err := l.modeller.FitOutputs(advice, &report.Model); err != nil {
		return err
	}
	l.latest = paceOf(&report.Model)
	l.describe(report)
	if l.profile.Alone && !l.differencing {
		l.offer(min(l.store.Spent-spent, l.store.Len(), mostOffered/l.store.Outputs.Width), report)
	}
	return nil
}

// learn tells the walls how the trial went, and the modeller unless they account for it.
func (l *Learner) learn(accepted bool, advice *model.Advice) error {
	value, err := l.store.Value(l.trial.X)
	if err != nil {
		return err
	}
	if accepted && advice.Misfit < poorFit {
		l.proven = l.latest
	}
	beyond := !accepted && l.store.Beyond(sample.Sample{X: l.trial.X, Value: value})
	if beyond && !math.IsNaN(value) && !l.survey.walls.Known() {
		if beyond, err = l.ruleOutNoise(); err != nil {
			return err
		}
	}
	explained, err := l.survey.walls.Learn(l.trial.X, beyond, advice.Weights)
	if l.store.Shun(l.survey.walls.Hide); explained || err != nil {
		return err
	}
	return l.modeller.Learn(&l.trial, accepted, advice)
}

// reopen follows a verdict that has not ended the run.
func (l *Learner) reopen(radii []float64) {
	for j, radius := range radii {
		l.store.Unit[j] = max(l.store.Unit[j], radius)
	}
	l.refuted = true
	l.choose()
	l.modeller.Reopen(radii)
}

func (l *Learner) describe(report *model.Outputs) {
	report.Rows = append(report.Rows, l.store.Outputs.Centre...)
	report.Model.Walls = l.survey.walls.Surfaces(report.Model.Walls[:0])
	report.Model.Noise, report.Model.Findings, report.Model.Company = l.survey.levels(), l.survey.Findings, l.company()
}

// offer reports so many of the latest samples, in case one is better than the centre.
func (l *Learner) offer(count int, report *model.Outputs) {
	for age := range count {
		if k := l.store.Latest(age); l.store.Row(k) != nil {
			report.Offers, report.Rows = append(report.Offers, l.store.At(k).X...), append(report.Rows, l.store.Row(k)...)
		}
	}
}

// Inspect is the agent's part of a verdict. It reports slopes that were measured on real values
// at the centre, their noise, and whether they are smooth.
func (l *Learner) Inspect(advice *model.Advice, report *model.Outputs) error {
	v, n := &report.Model, len(l.survey.free)
	paired := n <= narrowBlock || model.Triangle(n-1) <= l.store.Spent
	if v.Hessians = v.Hessians[:0]; !paired { // the modeller's guess is better than none
		if err := l.modeller.FitOutputs(advice, v); err != nil {
			return err
		}
	}
	if err := l.survey.walls.Renew(); err != nil {
		return err
	}
	if err := l.survey.run(advice, paired, v); err != nil {
		return err
	}
	l.store.Ceiling.Forget() // a fit across an edge may have raised it
	l.proven, l.jitter = paceOf(v), nil
	l.weigh(advice.Sensitivities)
	l.store.Shun(l.survey.walls.Hide)
	l.survey.Nonsmooth = l.survey.Nonsmooth || l.profile.Nonsmooth
	l.describe(report)
	if l.differencing || !l.survey.Noisy || n > narrowBlock { // differences may take over from here
		l.survey.keep(v)
	}
	return nil
}

// Code saves the learner, or restores it into one that New has just made.
func (l *Learner) Code(c *codec.Codec) {
	begun := l.Begun()
	for _, flag := range [...]*bool{&begun, &l.differencing, &l.refuted} {
		c.Bool(flag)
	}
	if begun && c.Reading() {
		l.modeller = l.newModeller()
	}
	l.store.Code(c)
	l.survey.code(c)
	l.latest.code(c, len(l.store.Outputs.Used)*l.store.Size())
	l.proven.code(c, len(l.store.Outputs.Used)*l.store.Size())
	c.Optional(&l.jitter, len(l.store.Outputs.Used))
	l.trial.Code(c, l.store.Size())
	if c.Require(!begun || l.store.Outputs.Centre != nil && len(l.store.Centre.X) == l.store.Size()); begun {
		l.modeller.Code(c)
	}
}
