package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/difference"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// piece is one smooth part of the function.
type piece struct {
	difference.Tangent
	hessian []float64
	// weight is the piece's multiplier in the hub's latest step.
	weight float64
}

// add keeps t. It inherits the Hessian of a piece that it continues, and takes that
// piece's place if there is no doubt that they are one.
func (b *Model) add(t difference.Tangent) {
	b.flatten(t.Sample)
	added, g := piece{Tangent: t}, b.gauge
	mate, certain := b.continued(&t)
	if mate >= 0 {
		old := &b.pieces[mate]
		copy(b.common.Hessian, old.hessian)
		secant, blur, foreseen := difference.Between(&old.Tangent, &t), 2*g.Size(g.Error), make([]float64, len(t.X))
		model.Multiply(foreseen, old.hessian, secant.Step)
		if seen := g.Size(secant.Turn) + blur; g.Size(foreseen) > 2*seen {
			floats.Scale(seen/g.Size(foreseen), b.common.Hessian) // it had learnt from a kink
		}
		b.common.Convexify(g)
		b.common.Learn(g, secant, blur, false)
		added.weight, old.weight = old.weight, 0
	}
	added.hessian = slices.Clone(b.common.Hessian)
	if !certain {
		mate = b.spare()
	}
	if mate >= 0 {
		b.pieces = slices.Delete(b.pieces, mate, mate+1)
	}
	b.pieces = append(b.pieces, added)
	b.blend()
}

// flatten scales down the curvature that lifts a piece far above a real value, which no
// piece may exceed. Such curvature was learnt across a kink. A piece that is too high
// even when flat lies beyond a concave kink, and is left alone.
func (b *Model) flatten(seen sample.Sample) {
	g, step := b.gauge, make([]float64, len(seen.X))
	for k := range b.pieces {
		p := &b.pieces[k]
		bend, span := model.Energy(p.hessian, floats.SubTo(step, seen.X, p.X)), g.Span(seen.X, p.X)
		excess := p.At(p.hessian, seen.X) - seen.Value - 4*g.Noise() - 2*g.Size(g.Error)*span
		b.concave = b.concave || excess-bend > concavity*g.Variation*span*min(span, 1)
		if bend > 0 && excess > bend/2 && excess < flatEnough*bend {
			floats.Scale(max(1-excess/bend, 0), p.hessian)
		}
	}
	b.blend()
}

// continued returns the nearest piece that a smooth stretch seems to join to t, or −1.
// On such a stretch the trapezoid rule is nearly exact, and the more so the shorter it
// is. Across a kink it is off by a random part of the bend. A slope that turns sharply,
// and at right angles to the step, has changed sides on a ridge.
func (b *Model) continued(t *difference.Tangent) (mate int, certain bool) {
	g, nearest := b.gauge, math.Inf(1)
	mate, blur := -1, 2*g.Size(g.Error)
	for k := range b.pieces {
		s := difference.Between(&b.pieces[k].Tangent, t)
		span, turn, bend := g.Span(t.X, b.pieces[k].X), g.Size(s.Turn), math.Abs(floats.Dot(s.Turn, s.Step))
		excess, allowed := math.Abs(s.Defect)-blur*span-4*g.Noise(), min(mostDefect, smoothTurn*span)*(bend+turn*span/sureDefect)
		sideways := bend < turn*span*sidewaysCosine && turn > g.Size(t.Slope)/smoothTurn
		if excess <= allowed && !sideways && turn-blur <= smoothTurn*g.Variation*span && span < nearest {
			mate, nearest, certain = k, span, excess <= allowed/sureDefect
		}
	}
	return mate, certain
}

// spare returns the piece to drop for a new one, or −1 if there is room. A vertex takes
// a piece more than there are variables; there is room for twice that.
func (b *Model) spare() int {
	lowest, widest := -1, math.Inf(-1)
	for k := 0; k < len(b.pieces) && len(b.pieces) >= 2*(b.store.Size()+2); k++ {
		if gap := b.gap(&b.pieces[k]); gap > widest && b.pieces[k].weight == 0 || lowest < 0 {
			lowest, widest = k, gap
		}
	}
	return lowest
}

// weigh takes the multipliers of the cuts last described.
func (b *Model) weigh(weights []float64) {
	if len(weights) >= len(b.pieces) {
		for k := range b.pieces {
			b.pieces[k].weight = weights[k]
		}
		b.blend()
	}
}

func (b *Model) blend() {
	var total float64
	for k := range b.pieces {
		total += b.pieces[k].weight
	}
	if total > 0 {
		clear(b.common.Hessian)
		for k := range b.pieces {
			floats.AddScaled(b.common.Hessian, b.pieces[k].weight/total, b.pieces[k].hessian)
		}
	}
	b.common.Convexify(b.gauge)
}

// gap returns how far below the centre's value a piece is placed. One that passes above,
// as on a nonconvex function, is placed as far below. None is trusted beyond what its
// distance allows, so that a far piece cannot pose as a kink at the centre. But a flat
// piece of a convex function holds at any distance.
func (b *Model) gap(p *piece) float64 {
	centre, g := &b.store.Centre, b.gauge
	span, distrust := g.Span(p.X, centre.X), g.Variation
	switch {
	case b.rebuilt():
	case b.concave:
		distrust *= earlyDistrust
	default:
		var bend float64
		for j, length := range g.Length {
			bend = max(bend, math.Abs(p.hessian[model.Diagonal(len(p.X), j)])*length*length)
		}
		distrust = min(distrust*earlyDistrust, bend)
	}
	return max(math.Abs(centre.Value-p.At(p.hessian, centre.X)), distrust*span*min(span, 1))
}
