package compose

import (
	"math"

	"github.com/parley-opt/parley/internal/layout"
)

// Scale returns the natural length of variable j where it is x.
func (c *Composer) Scale(j int, x float64) float64 { return max(c.units[j], math.Abs(x)) }

// Widen corrects the units that tiny starts gave wrongly, and reports whether there were any.
// Such a variable feels a force in the latest step, but over its whole scale that neither bends nor
// is worth slight. No bracket shows it, since constraints of its own tiny size tie it down.
// It gets the unit at which it is worth the objective's size, or else that of a start of 0.
func (c *Composer) Widen(at *Centre, slight, size float64) (widened bool) {
	centre := c.enter(at)
	c.sub.linearise(centre)
	c.sub.hessian.assemble(at.Models, centre.values, c.sub.adjoin(centre, 1), 1)
	curvatures := c.sub.hessian.diagonal()
	for j, force := range c.forces() {
		scale, curvature := c.size(j), math.Abs(curvatures[j])
		if force <= curvature*scale || force*scale >= slight {
			continue
		}
		unit := min(layout.Unit(0, c.region.Lower[j], c.region.Upper[j]), size/force, math.Sqrt(size/curvature))
		if unit > scaleDrift*scale {
			c.units[j], widened = unit, true
		}
	}
	return widened
}

// forces adds up the sizes of the Lagrangian's terms in each variable's slope.
func (c *Composer) forces() []float64 {
	t := c.tape
	forces := make([]float64, t.unknowns)
	add := func(f form, weight float64) {
		for k, j := range f.unknowns {
			forces[j] += math.Abs(weight * f.slopes[k])
		}
	}
	add(t.forms[t.Joint.Objective], 1)
	for k, row := range t.Rows {
		add(form{row.Entries, row.Coefficients}, c.sub.dual(k))
	}
	for k, row := range t.ties {
		add(row.form, c.sub.tieDual(k))
	}
	return forces[:len(c.units)]
}
