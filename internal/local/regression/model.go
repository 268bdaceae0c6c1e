// Package regression models a block by a fit to the samples near the centre, so that
// a step costs one evaluation, and rounding, noise and shape are one mechanism.
package regression

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Model is the regression of one block. Its matrices leave out fixed variables.
type Model struct {
	store *sample.Store
	free  []int
	// alone says that no other block has any of its variables.
	alone  bool
	metric metric
	prior  prior
	// fits counts them, and so takes the priors' candidates in turn.
	fits int
	// surprised says that the latest trial defied the fit.
	surprised bool

	// The latest fit was about anchor, when the store had taken in fitted samples.
	anchor            []float64
	fitted            int
	slope, slopeError []float64
	hessian, convex   []float64
}

// workspace is scratch memory. The blocks of a process share a few, since there may be very many.
type workspace struct {
	fit
	candidates  []candidate
	all, lapack []float64
	square      [3][]float64
	vector      [2][]float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (r *Model) takeWorkspace() *workspace {
	w, n := workspaces.Get().(*workspace), len(r.free)
	for k := range w.square {
		w.square[k] = resize(w.square[k], n*n)
	}
	for k := range w.vector {
		w.vector[k] = resize(w.vector[k], n+1)[:n]
	}
	return w
}

// New returns a model that has not begun.
func New(store *sample.Store, alone bool) *Model {
	n := store.Size()
	r := &Model{
		store: store, alone: alone, prior: prior{firstCubic, 0},
		slope: make([]float64, n), slopeError: make([]float64, n), hessian: make([]float64, model.Triangle(n)),
	}
	var radii []float64
	for j, unit := range store.Unit {
		if store.Free(j) {
			r.free, radii = append(r.free, j), append(radii, firstRadius*unit)
		}
	}
	r.metric = newMetric(radii)
	store.Reserve(storedFits * capacity(len(r.free)))
	return r
}

// capacity is how many samples a fit takes: enough for a quadratic and its residuals,
// as far as a step's time allows.
func capacity(n int) int { return min(model.Triangle(n+1)+2*n, max(mostSamples, samplesEach*n)) }

// Renew fits the model at the centre, if any sample has come in since the last fit.
func (r *Model) Renew(*model.Advice) error {
	if len(r.anchor) == 0 {
		if err := r.span(); err != nil {
			return err
		}
	}
	if r.fitted != r.store.Spent || len(r.anchor) == 0 {
		r.refit()
	}
	return nil
}

// Sharpen has nothing to add: the fit holds all that is known.
func (r *Model) Sharpen() error { return nil }

// Reopen gives each variable, moved alone, the given radius. The region keeps its slant.
func (r *Model) Reopen(radii []float64) {
	for k, j := range r.free {
		if radii[j] > 0 {
			r.metric.stretch(k, radii[j]/r.metric.chord(k))
		}
	}
	r.fitted, r.surprised = 0, true
}

func (r *Model) refit() {
	n := len(r.free)
	r.anchor, r.fitted = append(r.anchor[:0], r.store.Centre.X...), r.store.Spent
	if n == 0 {
		return
	}
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	r.gather(w)
	size := floats.Norm(w.values, math.Inf(1))
	if size > 0 { // so that no square overflows
		floats.Scale(1/size, w.values)
	}
	if !r.choosePrior(&w.fit) {
		return
	}
	hessian := w.square[0]
	slope := w.solve(0, hessian)
	floats.Scale(size, slope)
	floats.Scale(size, hessian)
	r.adopt(w, slope, hessian, size)
}

// adopt turns a fit in places into a model of the variables, and lets the metric follow it.
func (r *Model) adopt(w *workspace, slope, hessian []float64, size float64) {
	n, all, direction := len(r.free), r.store.Size(), w.vector[1][:len(r.free)+1]
	applyTransposed(w.vector[0], r.metric.inverse, slope)
	copy(w.square[1], hessian)
	congruence(w.square[1], r.metric.inverse, w.square[2], n)
	for a, i := range r.free {
		for b := range n {
			direction[1+b] = r.metric.inverse[b*n+a]
		}
		r.slope[i], r.slopeError[i] = w.vector[0][a], size*w.slopeDeviation(direction)
		for b := a; b < n; b++ {
			r.hessian[model.Diagonal(all, i)+r.free[b]-i] = w.square[1][a*n+b]
		}
	}
	if r.alone && n > 1 && w.k > 2*n { // other blocks would shape the step too
		r.metric.drift(w, hessian, floats.Norm(slope, 2), r.limit)
	}
	w.all = r.radii(w.all[:0], r.metric.chord)
	r.convex = model.Convexify(r.convex, r.hessian, w.all)
}

// radii appends a length of the metric for each variable, or its unit for a fixed one.
func (r *Model) radii(radii []float64, length func(int) float64) []float64 {
	radii = append(radii, r.store.Unit...)
	for k, j := range r.free {
		radii[j] = length(k)
	}
	return radii
}

// Describe sets m to the model at the centre.
func (r *Model) Describe(m *model.Local) {
	m.Slope, m.Error = append(m.Slope[:0], r.slope...), append(m.Error[:0], r.slopeError...)
	m.Hessian, m.Convex = append(m.Hessian[:0], r.hessian...), append(m.Convex[:0], r.convex...)
	m.Radius, m.Shape, m.Sharp = r.radii(m.Radius[:0], r.metric.extent), r.shape(m.Shape[:0]), true
	m.Carry(r.anchor, r.store.Centre.X)
}

// shape appends the ellipsoid to an empty slice, if the trust region is one.
func (r *Model) shape(shape []float64) []float64 {
	if n, all := len(r.free), r.store.Size(); r.alone && n > 1 {
		shape = append(shape, make([]float64, model.Triangle(all))...)
		for row := range slices.Chunk(r.metric.inverse, n) {
			for a, i := range r.free {
				for b := a; b < n; b++ {
					shape[model.Diagonal(all, i)+r.free[b]-i] += row[a] * row[b]
				}
			}
		}
	}
	return shape
}

// Code saves the model, or restores it into one that New has just made.
func (r *Model) Code(c *codec.Codec) {
	c.Fixed(r.metric.basis, r.metric.inverse, r.slope, r.slopeError, r.hessian)
	c.Int(&r.prior.cubic)
	c.Int(&r.prior.noise)
	c.Require(r.prior.valid())
	c.Bool(&r.surprised)
	c.Int(&r.fits)
	c.Int(&r.fitted)
	c.Optional(&r.anchor, len(r.slope))
	c.Optional(&r.convex, len(r.hessian))
}
