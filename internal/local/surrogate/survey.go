package surrogate

import (
	"math"
	"slices"
)

// survey fits every axis through base, at widths that it corrects until they
// suit the scales that the fits themselves give. If it is not thorough, it
// corrects them only where noise or flatness hides the whole block.
func (s *Surrogate) survey(base sample, widths []float64, thorough bool) ([]axis, error) {
	const passes = 8
	var axes []axis
	for range passes {
		fitted, err := s.sampleAxes(base, widths, axes)
		if err != nil {
			return nil, err
		}
		noise := s.scales.noise()
		for j := range axes {
			if axes[j].rimmedBy(&fitted[j], noise) {
				fitted[j] = axes[j]
				fitted[j].width, fitted[j].level = widths[j], true
			}
		}
		axes = fitted
		for j := range axes {
			s.scales.curvature[j] = max(math.Abs(axes[j].curvature), noise*axes[j].curvatureError)
		}
		t := s.tangentOf(base, axes)
		s.calibrate(&t)
		if !s.Begun() && s.correctUnits(base, axes, widths) {
			continue
		}
		if !s.correctWidths(base.x, axes, widths, thorough) {
			break
		}
	}
	if !thorough {
		return axes, nil
	}
	if s.scales.noisy() || !slices.ContainsFunc(axes, func(a axis) bool { return a.signal() > 0 }) {
		if err := s.widenHidden(base, axes); err != nil {
			return nil, err
		}
	}
	return s.widenStraight(base, axes)
}

// widenHidden looks beyond the extent of the variables that show nothing above
// the noise within it, since their units may be far too small. A wider axis that
// does show something must slope right through the base, unlike the rim of a flat region.
func (s *Surrogate) widenHidden(base sample, axes []axis) error {
	const factor, farthest = 30, 1e7
	for j := range axes {
		limit := min(farthest*max(s.box.Unit[j], math.Abs(base.x[j])), s.box.Upper[j]-s.box.Lower[j]) / factor
		for a := axes[j]; s.free(j) && !a.level && a.hidden(s.scales.noise()) && a.width < limit; {
			width := factor * a.width
			var points [][]float64
			for _, end := range [...]float64{s.inside(j, base.x[j]+width), s.inside(j, base.x[j]-width)} {
				// A round point, such as a bound, may have a round value, which would pass for few digits.
				points = append(points, along(base.x, j, base.x[j]+(end-base.x[j])*s.random.Between(0.9, 1)))
			}
			values, err := s.sample(points)
			if err != nil {
				return err
			}
			s.noteGrain(base.value, append(values, base.value))
			a = axis{width: width, offsets: []float64{points[0][j] - base.x[j], points[1][j] - base.x[j]}, rises: []float64{values[0] - base.value, values[1] - base.value}}
			sloped := min(a.rises[0], a.rises[1]) < -a.signal()/3 && a.rises[0]*a.rises[1] <= 0
			if (sloped || s.scales.noisy() && a.hidden(s.scales.noise())) && a.fit() {
				axes[j], s.radius[j], s.scales.travel[j] = a, width, max(s.scales.travel[j], 3*width)
				s.scales.curvature[j] = max(math.Abs(a.curvature), s.scales.noise()*a.curvatureError)
			}
		}
	}
	return nil
}

// widenStraight widens the axes that show no curvature, for as long as their
// slopes agree. Their variables' natural lengths may be far longer than they
// seem, and a slope is the more exact the wider it is measured. Under noise, a
// step may depend on that, so the axes go further, and by smaller stages.
func (s *Surrogate) widenStraight(base sample, axes []axis) ([]axis, error) {
	noise, final := s.scales.noise(), make([]bool, len(axes))
	factor, significant, extents := 100.0, 10.0, 1.0
	if s.scales.noisy() {
		factor, significant, extents = 6, 3, 100
	}
	for {
		widths, changed := make([]float64, len(axes)), false
		for j, a := range axes {
			widths[j] = a.width
			straight := s.free(j) && !a.level && math.Abs(a.curvature) < significant*noise*a.curvatureError
			blurred := noise*a.slopeError > 1e-9*math.Abs(a.slope)
			if widest := s.widest(j, base.x[j], extents); straight && blurred && !final[j] && 2*a.width < widest {
				widths[j], changed = min(factor*a.width, widest), true
			}
		}
		if !changed {
			return axes, nil
		}
		wider, err := s.sampleAxes(base, widths, axes)
		if err != nil {
			return nil, err
		}
		for j, a := range wider {
			if final[j] = final[j] || math.Abs(a.slope-axes[j].slope) > 3*noise*axes[j].slopeError; !final[j] {
				axes[j] = a
				if s.scales.noisy() { // the next steps and slopes need this width too
					s.scales.travel[j] = max(s.scales.travel[j], min(3*a.width, 1e3*s.box.Unit[j]))
				}
			}
		}
	}
}

// widest returns the most that an axis may span, if its variable ranges over so many extents.
func (s *Surrogate) widest(j int, x, extents float64) float64 {
	return min(extents*s.scales.extent(&s.box, j, x), s.box.Upper[j]-s.box.Lower[j]) / 3
}

// correctWidths changes the widths that are far off, and reports whether any was.
func (s *Surrogate) correctWidths(x []float64, axes []axis, widths []float64, thorough bool) bool {
	noise, changed := s.scales.noise(), false
	hidden := func(a axis) bool { return a.hidden(noise) }
	if !thorough && !s.scales.noisy() && slices.ContainsFunc(axes, func(a axis) bool { return !hidden(a) }) {
		return false
	}
	for j, wanted := range s.scales.spacings(x, s.scales.wide(s.repeats)) {
		width, widest := widths[j], s.widest(j, x[j], 1)
		switch a := axes[j]; {
		case !s.free(j) || a.level:
		case hidden(a) && a.signal() == 0:
			width = min(widest, 100*width)
		case hidden(a):
			width = min(widest, max(wanted, math.Sqrt(100*noise/a.signal())*width))
		case wanted > 5*width:
			width = min(widest, wanted)
		case wanted < width/30 && a.signal() > 1e4*noise:
			width = max(wanted, width*1e3*noise/a.signal())
		}
		if width > 2*widths[j] || width < widths[j]/2 && !hidden(axes[j]) {
			widths[j], changed = width, true
		}
	}
	return changed
}
