package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// maxLinear is Algorithm 2's model of h(x + s) − h(x):
//
//	maxᵢ {slopes[i]ᵀs − drops[i]} + ½ Σⱼ curvature[j]·s[j]².
type maxLinear struct {
	slopes           [][]float64
	drops, curvature []float64
}

// solve minimises the model within the box and the radius, to a tenth of the
// radius. The residual is ‖g̃‖ + β̃/Δ, for the combination of slopes, drops and
// bounds that the multipliers give. Without β̃ it would be zero when the model has
// a corner anywhere in the region.
func (m maxLinear) solve(b *box, x []float64, radius float64) (step []float64, residual float64) {
	size := 0.0
	for _, slope := range m.slopes {
		size = max(size, floats.Norm(slope, 2))
	}
	if size == 0 {
		return make([]float64, len(x)), 0
	}
	d := m.dual(b, x, radius, size)
	// The multiplier of the ball adds to the curvature. At 1 the step is inside.
	within := func(multiplier float64) (t []float64, length float64) {
		for j, c := range m.curvature {
			d.curvature[j] = c*radius/size + multiplier
		}
		t = d.solve()
		return t, floats.Norm(t, 2)
	}
	low, high := leastMultiplier, 1.0
	step, length := within(low)
	for trial := 0; trial < maxBisections && (length > 1 || trial > 0 && length < nearlyFull); trial++ {
		middle := math.Sqrt(low * high)
		if step, length = within(middle); length > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	floats.Scale(radius/max(1, length), step)
	return step, size * (floats.Norm(d.aggregate(), 2) + floats.Dot(d.weights, d.offsets))
}

// dual returns the subproblem's dual, in units of the radius and the largest slope.
func (m maxLinear) dual(b *box, x []float64, radius, size float64) *cutDual {
	n := len(x)
	d := &cutDual{planes: len(m.slopes), curvature: make([]float64, n)}
	for i, slope := range m.slopes {
		d.normals = append(d.normals, floats.ScaleTo(make([]float64, n), 1/size, slope))
		d.offsets = append(d.offsets, m.drops[i]/(size*radius))
	}
	for j := range x {
		for side, room := range []float64{x[j] - b.lower[j], b.upper[j] - x[j]} {
			if room < radius {
				normal := make([]float64, n)
				normal[j] = float64(2*side - 1)
				d.normals, d.offsets = append(d.normals, normal), append(d.offsets, room/radius)
			}
		}
	}
	d.active = []int{floats.MinIdx(d.offsets[:d.planes])}
	d.weights = make([]float64, len(d.normals))
	d.weights[d.active[0]] = 1
	return d
}

// cutDual finds the multipliers λ ≥ 0 that minimise ½g̃ᵀC⁻¹g̃ + offsetsᵀλ, where
// g̃ = Σ λᵢ·normals[i] and C is diagonal. The first multipliers belong to planes
// and sum to 1; the rest belong to bounds.
type cutDual struct {
	normals                     [][]float64
	offsets, weights, curvature []float64
	planes                      int
	active                      []int // where the weights may be positive
}

func (d *cutDual) aggregate() []float64 {
	sum := make([]float64, len(d.curvature))
	for _, i := range d.active {
		floats.AddScaled(sum, d.weights[i], d.normals[i])
	}
	return sum
}

// solve runs an active-set method from the present weights, and returns the step −C⁻¹g̃.
func (d *cutDual) solve() (step []float64) {
	for range passesPerCut * len(d.normals) {
		for settled := false; !settled; {
			settled = d.advance()
		}
		step = d.aggregate()
		floats.Div(step, d.curvature)
		floats.Scale(-1, step)
		entering := d.mostViolated(step)
		if entering < 0 {
			break
		}
		d.active = append(d.active, entering)
	}
	return step
}

// mostViolated returns the inactive plane or bound that step most violates, or −1.
func (d *cutDual) mostViolated(step []float64) int {
	level := math.Inf(-1)
	for _, i := range d.active {
		if i < d.planes {
			level = max(level, floats.Dot(d.normals[i], step)-d.offsets[i])
		}
	}
	worst, size := -1, cutSlack
	for i, normal := range d.normals {
		excess := floats.Dot(normal, step) - d.offsets[i]
		if i < d.planes {
			excess -= level
		}
		if excess > size && !slices.Contains(d.active, i) {
			worst, size = i, excess
		}
	}
	return worst
}

// advance moves the weights towards the best ones on the active set. If one
// reaches zero first, it leaves the set and advance reports false.
func (d *cutDual) advance() bool {
	target := d.activeMinimum()
	if target == nil {
		return true
	}
	leaving, fraction := -1, 1.0
	for k, i := range d.active {
		if w := d.weights[i]; target[k] < 0 && w/(w-target[k]) < fraction {
			leaving, fraction = k, w/(w-target[k])
		}
	}
	for k, i := range d.active {
		d.weights[i] = max(0, d.weights[i]+fraction*(target[k]-d.weights[i]))
	}
	if leaving >= 0 {
		d.weights[d.active[leaving]] = 0
		d.active = slices.Delete(d.active, leaving, leaving+1)
	}
	return leaving < 0
}

// activeMinimum solves for the active weights with no regard to their signs. A
// tiny ridge lets normals be dependent. It returns nil if the system is singular.
func (d *cutDual) activeMinimum() []float64 {
	k := len(d.active)
	matrix := blas64.General{Rows: k + 1, Cols: k + 1, Stride: k + 1, Data: make([]float64, (k+1)*(k+1))}
	right := make([]float64, k+1)
	scaled := make([]float64, len(d.curvature))
	for row, i := range d.active {
		floats.DivTo(scaled, d.normals[i], d.curvature)
		for column, j := range d.active[:row+1] {
			entry := floats.Dot(scaled, d.normals[j])
			matrix.Data[row*(k+1)+column], matrix.Data[column*(k+1)+row] = entry, entry
		}
		matrix.Data[row*(k+2)] *= 1 + dualRidge
		if i < d.planes {
			matrix.Data[row*(k+1)+k], matrix.Data[k*(k+1)+row] = 1, 1
		}
		right[row] = -d.offsets[i]
	}
	right[k] = 1
	pivots := make([]int, k+1)
	if !lapack64.Getrf(matrix, pivots) {
		return nil
	}
	lapack64.Getrs(blas.NoTrans, matrix, blas64.General{Rows: k + 1, Cols: 1, Stride: 1, Data: right}, pivots)
	return right[:k]
}
