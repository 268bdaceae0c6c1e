package admm

import (
	"math"
	"slices"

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
	// rho is an upper triangle: the block's curvature, a diagonal of so much damping, and its
	// creases, which are empty unless they hold it.
	rho, creases []float64
	damping      float64
	// stake is as in message.Standing.
	stake float64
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
	for i := range f.weights {
		divide(f.part(v, i), f.weights[i].rho)
	}
	floats.Scale(1/(1+theta), v)
}

// divide solves with a positive definite upper triangle, in place. If rounding has spoilt that, v becomes 0.
func divide(v, triangle []float64) {
	n := len(v)
	if n == 0 {
		return
	}
	square := make([]float64, n*n)
	for k := range n {
		copy(square[k*n+k:(k+1)*n], triangle[model.Diagonal(n, k):])
	}
	if factor, definite := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: square}); definite {
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: v})
	} else {
		clear(v)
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

// fitPenalty takes each block's ρ from its model, and sets y and λ to match. y would have led
// the agent to the same answer under that ρ, but for the pull of the block's own curvature: without
// it, x̄ takes the Newton step from the agents' answers. A cautious round keeps that pull, as the paper does.
func (f *Fitted) fitPenalty(replies []message.Reply) {
	residual := floats.AddTo(f.vector, f.gaps(), f.z)
	slope := f.slopes(replies, residual)
	f.weigh(replies, slope)
	floats.ScaleTo(f.y, -1, slope)
	for i := range f.weights {
		y, own := f.part(f.y, i), f.part(f.forces, i)
		if floats.Sub(y, f.weights[i].pull(f.part(residual, i), true)); !f.course.cautious() {
			model.Multiply(own, replies[i].Report.Model.Metric(), f.part(residual, i))
			floats.Add(y, own)
		}
	}
	f.timesBeta(f.forces, f.z)
	for c := range slope {
		f.lambda[c] = -f.y[c] - f.forces[c]
	}
	for j, x := range f.xBar { // the penalties say nothing of what lies far off
		reach := farthestMove * f.region.Scale(j, x)
		f.problem.Lower[j], f.problem.Upper[j] = max(f.region.Lower[j], x-reach), min(f.region.Upper[j], x+reach)
	}
}

// slopes returns each block's at its answer. Where that is smooth, the model has it. Elsewhere it is
// the one that balances the penalty: −y − ρ(x − x̄ + z). But a crease bears any force, so its part
// of ρ is left out: it would feed the next ρ, and grow without end.
func (f *Fitted) slopes(replies []message.Reply, residual []float64) []float64 {
	slopes := floats.ScaleTo(make([]float64, len(f.y)), -1, f.y)
	for i := range replies {
		footing := &replies[i].Footing
		if held := len(footing.Creases) > 0; footing.Rough && f.claim.met || f.stage == proposing && (footing.Rough || held) {
			floats.Sub(f.part(slopes, i), f.weights[i].pull(f.part(residual, i), held))
		} else {
			copy(f.part(slopes, i), replies[i].Report.Model.Slope)
		}
	}
	return slopes
}

// pull returns ρ times a residual, with or without the creases.
func (w *weight) pull(residual []float64, uncreased bool) []float64 {
	rho, force := w.rho, make([]float64, len(residual))
	if uncreased && len(w.creases) > 0 {
		rho = floats.SubTo(make([]float64, len(rho)), rho, w.creases)
	}
	model.Multiply(force, rho, residual)
	return force
}

// weigh sets each ρ to the block's curvature and a damping, which follows how far that
// curvature has failed to foresee the change of its slope.
func (f *Fitted) weigh(replies []message.Reply, slope []float64) {
	stiffnesses := f.stiffnesses(replies, slope)
	for i := range f.weights {
		w, m, stiffness := &f.weights[i], &replies[i].Report.Model, f.part(stiffnesses, i)
		w.creases = append(w.creases[:0], replies[i].Footing.Creases...)
		if f.stage == proposing {
			w.damping = min(max(w.surprise(f.part(f.x, i), f.part(slope, i), stiffness), dampingDecay*w.damping, leastDamping), mostDamping)
		} else {
			w.damping = firstDamping
		}
		w.at, w.slope, w.hessian = append(w.at[:0], f.part(f.x, i)...), append(w.slope[:0], f.part(slope, i)...), append(w.hessian[:0], m.Hessian...)
		for e, convex := range m.Metric() {
			w.rho[e] = convex + (convex-m.Hessian[e])/2 // twice the size of a negative eigenvalue
		}
		w.stiffen(w.rho, w.damping, stiffness)
		floats.Scale(f.course.beta, w.rho)
		floats.Scale(f.course.beta, w.creases)
	}
}

// stiffen adds the creases to an upper triangle, and a multiple of a diagonal.
func (w *weight) stiffen(triangle []float64, factor float64, diagonal []float64) {
	floats.Add(triangle[:len(w.creases)], w.creases)
	for k, entry := range diagonal {
		triangle[model.Diagonal(len(diagonal), k)] += factor * entry
	}
}

// stiffnesses returns, by copy, the curvature that would matter over the variable's scale. It also sets the stakes.
func (f *Fitted) stiffnesses(replies []message.Reply, slope []float64) []float64 {
	stiffness, total := make([]float64, len(f.x)), make([]float64, len(f.xBar))
	for i, block := range f.region.Blocks {
		for k, j := range block.Entries {
			c, m := f.coupling.first[i]+k, &replies[i].Report.Model
			stiffness[c] = m.Curvature(k) + max(math.Abs(slope[c]), math.Abs(m.Slope[k]))/f.region.Scale(j, f.x[c])
			total[j] += stiffness[c]
		}
	}
	level := max(f.course.fall(), leastFall)
	if f.course.mayRise && level == leastFall { // only the constraints matter, so any size will do
		level = 1
	}
	for i, block := range f.region.Blocks {
		var stake float64
		for k, j := range block.Entries {
			c, scale := f.coupling.first[i]+k, f.region.Scale(j, f.part(f.x, i)[k])
			others := total[j] - stiffness[c]
			if stiffness[c] += borrowed * total[j]; !(stiffness[c] > 0) {
				others = level / scale / scale
				stiffness[c] = borrowed * others
			}
			stake += ((others+f.region.L2[j])*scale + f.region.L1[j]) * scale
		}
		f.weights[i].stake = min(stake, overflow)
	}
	return stiffness
}

// surprise returns the error of the Hessian along the way from the last answer to this one, as
// a part of the stiffness. What the creases bear does not count.
func (w *weight) surprise(x, slope, stiffness []float64) float64 {
	step, miss := floats.SubTo(make([]float64, len(x)), x, w.at), make([]float64, len(x))
	model.Multiply(miss, w.hessian, step)
	floats.Add(miss, w.slope)
	floats.Sub(miss, slope)
	metric, moved := make([]float64, len(w.rho)), slices.Clone(miss)
	if w.stiffen(metric, 1, stiffness); len(w.creases) > 0 {
		divide(moved, metric)
	} else {
		floats.Div(moved, stiffness)
	}
	if ratio := math.Sqrt(floats.Dot(miss, moved) / 2 / model.Energy(metric, step)); ratio >= 0 {
		return ratio
	}
	return 0
}
