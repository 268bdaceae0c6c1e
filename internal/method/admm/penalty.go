package admm

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/message"
)

// weight is one block's penalty on its shared variables.
type weight struct {
	// rho is an upper triangle: the block's curvature, and a diagonal of so much damping.
	rho     []float64
	damping float64
	// The block's last answer was at, where it had this slope and Hessian.
	at, slope, hessian []float64
}

// part returns a block's entries of a vector by copy.
func (f *Fitted) part(v []float64, block int) []float64 {
	return v[f.coupling.first[block]:f.coupling.first[block+1]]
}

func (f *Fitted) timesRho(product, v []float64) {
	for i := range f.weights {
		model.Multiply(f.part(product, i), f.weights[i].rho, f.part(v, i))
	}
}

func (f *Fitted) timesBeta(product, v []float64) {
	f.timesRho(product, v)
	floats.Scale(theta, product)
}

func (f *Fitted) overBoth(v []float64) {
	var square []float64
	for i := range f.weights {
		part := f.part(v, i)
		n := len(part)
		if n == 0 {
			continue
		}
		square = append(square[:0], make([]float64, n*n)...)
		for k := range n {
			floats.ScaleTo(square[k*n+k:(k+1)*n], 1+theta, f.weights[i].rho[model.Diagonal(n, k):][:n-k])
		}
		if factor, definite := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: square}); definite {
			lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: part})
		} else { // only rounding can outweigh the damping; the block then has no slack
			clear(part)
		}
	}
}

// addPattern gives the x̄-update room for each block's triangle.
func (f *Fitted) addPattern() {
	hessian := &f.problem.P
	for _, block := range f.region.Blocks {
		for k, a := range block.Entries {
			for _, b := range block.Entries[k:] {
				hessian.Row, hessian.Column = append(hessian.Row, min(a, b)), append(hessian.Column, max(a, b))
			}
		}
	}
}

func (f *Fitted) addRho(hessian *qp.Matrix) {
	rest := hessian.Value[len(f.xBar):]
	for i := range f.weights {
		rest = rest[copy(rest, f.weights[i].rho):]
	}
}

// fitPenalty takes each block's ρ from its model. It then sets y to what would have led the
// agent to the same answer under that ρ, and λ to match.
func (f *Fitted) fitPenalty(replies []message.Reply) {
	// An answer to the x-update has the slope −y − ρ(x − x̄ + z), at a kink or a bound too.
	residual, slope := floats.AddTo(f.vector, f.gaps(), f.z), make([]float64, len(f.x))
	f.timesRho(slope, residual)
	for c := range slope {
		slope[c] = -f.y[c] - slope[c]
	}
	if f.stage != proposing {
		for i := range replies {
			if m := &replies[i].Report.Model; !m.Nonsmooth || f.pins == 1 {
				copy(f.part(slope, i), m.Slope)
			}
		}
	}
	f.weigh(replies, slope)
	f.timesRho(f.forces, residual)
	for c := range slope {
		f.y[c] = -slope[c] - f.course.caution()*f.forces[c]
	}
	f.timesBeta(f.forces, f.z)
	for c := range slope {
		f.lambda[c] = -f.y[c] - f.forces[c]
	}
}

// weigh sets each ρ to the block's curvature and a damping, which follows how far that
// curvature has failed to foresee the change of its slope.
func (f *Fitted) weigh(replies []message.Reply, slope []float64) {
	stiffness, total := make([]float64, len(f.x)), make([]float64, len(f.xBar))
	for i, block := range f.region.Blocks {
		for k, j := range block.Entries {
			c, m := f.coupling.first[i]+k, &replies[i].Report.Model
			stiffness[c] = m.Curvature(k) + max(math.Abs(slope[c]), math.Abs(m.Slope[k]))/f.region.Scale(j, f.x[c])
			total[j] += stiffness[c]
		}
	}
	for c, j := range f.coupling.entry {
		if stiffness[c] += borrowed * total[j]; !(stiffness[c] > 0) {
			scale := f.region.Scale(j, f.x[c])
			stiffness[c] = borrowed * max(f.course.fall(), leastFall) / scale / scale
		}
	}
	for i := range f.weights {
		w, m, stiffness := &f.weights[i], &replies[i].Report.Model, f.part(stiffness, i)
		if f.stage == proposing {
			w.damping = min(max(w.surprise(f.part(f.x, i), f.part(slope, i), m.Hessian, stiffness), dampingDecay*w.damping, leastDamping), mostDamping)
		} else {
			w.damping = firstDamping
		}
		w.at, w.slope, w.hessian = append(w.at[:0], f.part(f.x, i)...), append(w.slope[:0], f.part(slope, i)...), append(w.hessian[:0], m.Hessian...)
		for e, convex := range m.Metric() {
			w.rho[e] = convex + (convex-m.Hessian[e])/2 // twice the size of a negative eigenvalue
		}
		for k, s := range stiffness {
			w.rho[model.Diagonal(len(stiffness), k)] += w.damping * s
		}
		floats.Scale(f.course.beta, w.rho)
	}
}

// surprise returns the error of the Hessian along the way from the last answer to this
// one, as a part of the stiffness.
func (w *weight) surprise(x, slope, hessian, stiffness []float64) float64 {
	step, foreseen := floats.SubTo(make([]float64, len(x)), x, w.at), make([]float64, len(x))
	model.Multiply(foreseen, w.hessian, step)
	var miss, length float64
	for k, d := range step {
		e := slope[k] - w.slope[k] - foreseen[k]
		miss, length = miss+e*e/stiffness[k], length+d*d*stiffness[k]
	}
	if ratio := math.Sqrt(miss / length); ratio >= 0 {
		return ratio
	}
	return 0
}
