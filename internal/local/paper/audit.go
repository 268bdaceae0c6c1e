package paper

import "gonum.org/v1/gonum/floats"

// audit builds new models around the iterate, and reports whether they show a
// kink, and whether the last finds the iterate stationary. A smooth function may
// bend sharply within the widest radius, so a kink must show at smaller ones too.
func (a *smooth) audit() (kinked, stationary bool, err error) {
	least := a.least()
	var wide quadratic
	for k, radius := range []float64{widening * least, least, least / widening} {
		if ok, err := a.model.rebuild(a.h, a.x, radius); err != nil || !ok {
			return kinked, false, err
		}
		if k > 0 {
			if kinked = a.disagree(wide, a.model.clone(), radius); !kinked {
				break
			}
		}
		wide = a.model.clone()
	}
	q := a.total()
	return kinked, a.negligible(q, -q.at(a.step(q, least))), nil
}

// disagree compares, along the axes, a model of the given radius with a wider one.
// At a kink, or in noise, the curvature soars as the radius shrinks, and next to a
// kink the slope jumps. It rescales both models.
func (a *smooth) disagree(wide, narrow quadratic, radius float64) bool {
	rounding := float64(len(wide.g)) * (auditRounding*a.x.rounding() + floats.Norm(narrow.g, 1)*a.x.resolution())
	reach := a.h.reach(radius)
	wide.stretch(reach)
	narrow.stretch(reach)
	soars := narrow.axialCurvature() > soaring*wide.axialCurvature()+rounding
	jumps := floats.Distance(wide.g, narrow.g, 1) > widening*wide.axialCurvature()/slopeJump+rounding
	return soars || jumps
}
