// Package local is an agent's side of the default method: what it knows of its black box
// near x̄, and when that is worth an evaluation. The packages below it are its store of
// samples, the modellers that read the store, and the paper's own solvers.
package local

import (
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/edge"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Learner keeps one block's model up to date. After an error from the oracle, any call
// may be made again.
type Learner struct {
	store    *sample.Store
	profile  Profile
	kind     kind
	modeller modeller
	walls    *edge.Walls
	// model is as last described to the hub, and trial the point that the hub then named.
	model model.Local
	trial sample.Station

	findings model.Findings
	// inspectedAt is the centre of the latest inspection, which holds within inspectedSpan.
	inspectedAt   []float64
	inspectedSpan float64
	// largest is the greatest size that a value has had, at a centre or on a line through one.
	largest float64
	// suspicion is the span below which a rejected step is examined.
	suspicion float64
	// informedAt is the latest centre that had a real value.
	informedAt []float64
	// wary is how many further trials are evaluated whatever their doubt.
	wary int
}

// New returns a learner that has not begun.
func New(store *sample.Store, profile Profile) *Learner {
	return &Learner{store: store, profile: profile, walls: edge.New(store), suspicion: firstSuspicion, findings: model.Findings{Nonsmooth: profile.Nonsmooth}}
}

// Begun reports whether there is a centre.
func (l *Learner) Begun() bool { return l.modeller != nil }

// Begin makes a point with a real value the centre, and takes in earlier evaluations.
func (l *Learner) Begin(start sample.Sample, earlier iter.Seq2[[]float64, []float64]) {
	l.store.Centre = sample.Station{X: slices.Clone(start.X), Value: start.Value, Actual: sample.Sample{X: slices.Clone(start.X), Value: start.Value}}
	if l.choose(); l.kind == differencing && l.regressesOn(earlier) {
		l.kind = regressing
		l.modeller = l.newModeller()
	}
	l.store.Inherit(earlier)
	l.store.Add(start.X, start.Value)
}

// Try returns the station at x, and reports the change from the centre.
// It evaluates only if the model's doubt matters beside share.
func (l *Learner) Try(x []float64, share float64, report *model.Report) (*sample.Station, error) {
	centre := &l.store.Centre
	change, doubt := l.predict(x)
	l.trial.Guess(x, centre.Value+change, doubt)
	if doubt < model.Negligible*share && l.store.Span(l.informedAt, x) <= farthestGuess && l.wary == 0 && !l.store.Failed {
		report.Change, report.Doubt = change, doubt
		return &l.trial, nil
	}
	l.trial.Value = math.NaN() // unless it is evaluated
	if centre.Doubt > model.Negligible*share {
		if err := l.settle(); err != nil {
			return nil, err
		}
	}
	if err := l.accompany(x); err != nil {
		return nil, err
	}
	retries := sample.Retries
	if l.walls.Known() {
		retries = 0
	}
	err := l.store.Settle(&l.trial, retries)
	report.Change, report.Doubt = l.trial.Value-centre.Value, l.trial.Doubt+centre.Doubt
	if l.wary = max(l.wary-1, 0); math.Abs(report.Change-change) > max(doubt+report.Doubt, share) { // the bound was wrong
		l.wary = max(l.wary, waryTrials)
	}
	return &l.trial, err
}

// predict returns the model's change from the centre to x, and a bound on its error. The
// bound grants the model nothing for having been right so far: it may have been tested
// in no direction that matters now.
func (l *Learner) predict(x []float64) (change, doubt float64) {
	var room [narrowStep]float64
	step, m := room[:0], &l.model
	var root float64
	for j, from := range l.store.Centre.X {
		step = append(step, x[j]-from)
		root += math.Sqrt(m.Curvature(j)+math.Abs(m.Slope[j])/l.store.Scale(j, from)) * math.Abs(step[j])
	}
	if doubt = m.Doubt(step) + root*root/4; l.findings.Nonsmooth || l.walls.Known() {
		doubt = math.Inf(1) // a kink or an edge may be anywhere
	}
	return m.Change(step), doubt
}

// settle gives the centre a real value.
func (l *Learner) settle() error { return l.store.Settle(&l.store.Centre, sample.Retries) }

// Follow learns from the latest trial, moves the centre to x, and renews the model there.
func (l *Learner) Follow(x []float64, advice *model.Advice) error {
	store := l.store
	if len(advice.Pull) > 0 && len(advice.Curvature) > 0 {
		store.Ceiling.Set(advice.Pull, advice.Curvature)
	}
	if len(l.trial.X) > 0 {
		accepted := slices.Equal(x, l.trial.X) && !math.IsNaN(l.trial.Value)
		if err := l.learn(accepted, advice); err != nil {
			return err
		}
		if accepted && !l.trial.Evaluated() {
			l.trial.Doubt += store.Centre.Doubt
		}
		if accepted {
			store.Centre, l.trial = l.trial, store.Centre
		}
		l.trial.Guess(nil, 0, 0)
	}
	if err := l.moveTo(x); err != nil {
		return err
	}
	if len(advice.Widths) > 0 {
		l.reopen(advice.Widths)
	}
	return l.modeller.Renew(advice)
}

// learn tells the walls and the modeller how the trial went.
func (l *Learner) learn(accepted bool, advice *model.Advice) error {
	trial := &l.trial
	beyond := !accepted && (trial.Evaluated() || math.IsNaN(trial.Value)) && l.store.Beyond(sample.Sample{X: trial.X, Value: trial.Value})
	if explained, err := l.walls.Learn(trial.X, beyond, advice.Weights); explained || err != nil {
		l.choose()
		return err
	}
	if !accepted && !beyond && trial.Real() && advice.Misfit > suspectMisfit {
		if changed, err := l.suspect(); changed || err != nil {
			return err
		}
	}
	if err := l.modeller.Learn(trial, accepted, advice); !errors.Is(err, sample.ErrUndefined) {
		return err
	}
	return nil
}

// moveTo makes x the centre, where no trial has led.
func (l *Learner) moveTo(x []float64) error {
	centre := &l.store.Centre
	if slices.Equal(x, centre.X) {
		return nil
	}
	centre.Guess(x, centre.Value, math.Inf(1))
	return l.store.Settle(centre, sample.Retries)
}

// reopen follows a verdict, whose brackets have shown each variable's size.
func (l *Learner) reopen(radii []float64) {
	for j, radius := range radii {
		l.store.Unit[j] = max(l.store.Unit[j], radius)
	}
	l.modeller.Reopen(radii)
	l.inspectedAt = l.inspectedAt[:0]
}

// Sharpen lowers the errors of the slope and of the walls at the centre.
func (l *Learner) Sharpen() error {
	if len(l.model.Slope) == 0 { // there is no model yet
		return l.modeller.Renew(&model.Advice{})
	}
	if err := l.walls.Sharpen(); err != nil {
		return err
	}
	if l.Describe(); l.model.Sharp {
		return nil
	}
	return l.modeller.Sharpen()
}

// Bracket returns the rise from the centre to each point that a verdict asks for, or NaN.
func (l *Learner) Bracket(advice *model.Advice) ([]float64, error) {
	if err := l.settle(); err != nil {
		return nil, err
	}
	values, err := l.store.Evaluate(l.store.Bracketed(advice)...)
	floats.AddConst(-l.store.Centre.Value, values)
	return values, err
}

// Describe returns the model at the centre, which is valid until the next call.
func (l *Learner) Describe() *model.Local {
	m, centre := &l.model, &l.store.Centre
	if centre.Evaluated() {
		l.informedAt = append(l.informedAt[:0], centre.X...)
	}
	m.Cuts, m.Walls, m.Shape = m.Cuts[:0], m.Walls[:0], m.Shape[:0]
	m.Inspected = len(l.inspectedAt) > 0 && l.store.Span(l.inspectedAt, centre.X) <= l.inspectedSpan
	l.modeller.Describe(m)
	l.walls.Describe(m)
	l.assessNoise()
	m.Noise, m.Findings, m.Company = l.store.Noise.Level(centre.Value), l.findings, l.company()
	return m
}

// assessNoise sets what floating point should cause at the centre, and whether the noise is more.
func (l *Learner) assessNoise() {
	centre, m := &l.store.Centre, &l.model
	rounded, terms := math.Abs(centre.Value), 0.0
	for j, x := range centre.X {
		scale := l.store.Scale(j, x)
		rounded, terms = rounded+math.Abs(m.Slope[j]*x), terms+(max(math.Abs(m.Slope[j]), l.store.Ceiling.Pull(j))+m.Curvature(j)*scale)*scale
	}
	l.largest = max(l.largest, rounded)
	l.store.Noise.Rounding = model.Roundoff * rounded
	l.findings.Noisy = l.store.Noise.Level(centre.Value) > roundingMargin*model.Roundoff*(rounded+min(terms, l.largest))
}

// Code saves the learner, or restores it into one that New has just made.
func (l *Learner) Code(c *codec.Codec) {
	n := l.store.Size()
	codec.Integer(c, &l.kind)
	if c.Require(l.kind < kinds); c.Reading() && c.Err() == nil {
		l.modeller = l.newModeller()
	}
	l.store.Code(c)
	if l.modeller != nil {
		l.modeller.Code(c)
	}
	l.walls.Code(c)
	l.model.Code(c)
	c.Require(len(l.model.Slope) == 0 || len(l.model.Slope) == n && len(l.model.Hessian) == model.Triangle(n))
	l.trial.Code(c, n)
	c.Optional(&l.inspectedAt, n)
	c.Optional(&l.informedAt, n)
	c.Float(&l.inspectedSpan)
	c.Int(&l.wary)
	c.Float(&l.largest)
	c.Float(&l.suspicion)
	for _, flag := range [...]*bool{&l.findings.Noisy, &l.findings.Nonsmooth, &l.findings.Jumps} {
		c.Bool(flag)
	}
}
