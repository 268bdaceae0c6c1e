package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// FitOutputs sets v's slopes, Hessians and trust region, for a store with Outputs. One series
// chooses the prior and shapes the metric: the outputs, each at its sensitivity and with a
// random sign, so that none cancels another for long. Its factorisation then serves them all.
func (r *Model) FitOutputs(advice *model.Advice, v *model.Vector) error {
	if len(r.anchor) == 0 {
		if err := r.span(); err != nil {
			return err
		}
	}
	r.anchor = append(r.anchor[:0], r.store.Centre.X...)
	n, all, outputs := len(r.free), r.store.Size(), len(r.store.Outputs.Used)
	v.Slopes, v.Hessians = resize(v.Slopes, outputs*all), v.Hessians[:0]
	if clear(v.Slopes); n > 0 && outputs > 0 {
		w := r.takeWorkspace()
		defer workspaces.Put(w)
		r.gather(w)
		size := r.gatherOutputs(w, advice.Sensitivities)
		if series := w.values; r.choosePrior(w.only(1)) {
			w.values = series
			w.eliminate(&w.best)
			r.solveOutputs(w, v)
			r.followOutputs(w, advice, v, size)
		}
	}
	v.Radius, v.Shape = r.radii(v.Radius[:0], r.metric.extent), r.shape(v.Shape[:0])
	return nil
}

// only drops all but the first series.
func (f *fit) only(series int) *fit {
	f.values = f.values[:series*f.k]
	return f
}

// gatherOutputs sets the series of the gathered samples: the mixed one, divided by the size
// that it returns, and then each output's.
func (r *Model) gatherOutputs(w *workspace, sensitivities []float64) (size float64) {
	outputs, first := &r.store.Outputs, w.k-len(w.candidates)
	w.values = resize(w.values, (1+len(outputs.Used))*w.k)
	clear(w.values)
	for i, c := range w.candidates {
		row := r.store.Row(c.index)
		for o, entry := range outputs.Used {
			w.values[(1+o)*w.k+first+i] = row[entry] - outputs.Centre[entry]
		}
	}
	mixed := w.values[:w.k]
	for o, weight := range sensitivities {
		floats.AddScaled(mixed, weight*r.store.Random.Sign(), w.values[(1+o)*w.k:][:w.k])
	}
	if size = floats.Norm(mixed, math.Inf(1)); size > 0 {
		floats.Scale(1/size, mixed)
	}
	return size
}

// solveOutputs does for all outputs at once what solve and adopt do for one series.
func (r *Model) solveOutputs(w *workspace, v *model.Vector) {
	n, k, all, outputs := w.n, w.k, r.store.Size(), len(r.store.Outputs.Used)
	linear := blas64.General{Rows: outputs, Cols: n + 1, Stride: n + 1, Data: w.best.r[(n+2)*(n+1):]}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, w.linearFactor(), linear)
	for o := range outputs {
		applyTransposed(w.vector[0], r.metric.inverse, linear.Data[o*(n+1)+1:][:n])
		for a, j := range r.free {
			v.Slopes[o*all+j] = w.vector[0][a]
		}
	}
	if !model.Curved(outputs, all) || k <= n+1 {
		return
	}
	alpha := blas64.General{Rows: outputs, Cols: k, Stride: k + n, Data: w.best.rows[(n+2)*(k+n):]}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, w.best.factor(k), alpha)
	size := model.Triangle(all)
	w.all, v.Hessians = resize(w.all, size), resize(v.Hessians, outputs*size)
	clear(w.all)
	clear(v.Hessians)
	for i := range k {
		u := w.vector[0]
		applyTransposed(u, r.metric.inverse, w.place(i))
		for a, j := range r.free {
			for b := a; b < n; b++ {
				w.all[model.Diagonal(all, j)+r.free[b]-j] = 2 * u[a] * u[b]
			}
		}
		for o := range outputs {
			floats.AddScaled(v.Hessians[o*size:][:size], alpha.Data[o*alpha.Stride+i], w.all)
		}
	}
}

// followOutputs notes which way is downhill, and lets the metric follow the mixed series.
// Curvature says nothing if it is slight beside what a step gains.
func (r *Model) followOutputs(w *workspace, advice *model.Advice, v *model.Vector, size float64) {
	clear(r.slope)
	for o, weight := range advice.Lagrangian {
		floats.AddScaled(r.slope, weight, v.Slopes[o*len(r.slope):][:len(r.slope)])
	}
	if r.alone && w.n > 1 && w.k > 2*w.n && size > 0 {
		w.solve(0, w.square[0])
		r.metric.drift(w, w.square[0], advice.Share/size, r.limit)
	}
}

// size returns that of the centre's value, or of its outputs.
func (r *Model) size() float64 {
	if outputs := &r.store.Outputs; outputs.Width > 0 {
		return floats.Norm(model.Pick(outputs.Centre, outputs.Used), 2)
	}
	return math.Abs(r.store.Centre.Value)
}

// effects returns the size of the change from the centre to each point, or NaN.
// Outputs may be in any units, so the largest change in any one of them is never slight.
func (r *Model) effects(points [][]float64) ([]float64, error) {
	if r.store.Outputs.Width == 0 {
		values, err := r.store.Evaluate(points...)
		for k, value := range values {
			values[k] = math.Abs(value - r.store.Centre.Value)
		}
		return values, err
	}
	changes, err := r.store.Changes(points...)
	if err != nil {
		return nil, err
	}
	largest := make([]float64, len(r.store.Outputs.Used))
	for k := range r.store.Len() {
		for o, value := range model.Pick(r.store.Row(k), r.store.Outputs.Used) {
			largest[o] = max(largest[o], math.Abs(value-r.store.Outputs.Centre[r.store.Outputs.Used[o]]))
		}
	}
	effects, typical := slices.Repeat([]float64{math.NaN()}, len(points)), min(r.size(), floats.Norm(largest, 2))
	for k, change := range changes {
		if change != nil {
			effects[k] = floats.Norm(change, 2)
		}
		for o, by := range change {
			if by != 0 {
				effects[k] = max(effects[k], typical*min(math.Abs(by)/largest[o], 1))
			}
		}
	}
	return effects, nil
}
