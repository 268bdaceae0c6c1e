package verdict

import (
	"math"
	"slices"
)

// Place is where a judge wants a value: the centre with one Entry at To or, if Move is not nil, moved by that.
type Place struct {
	Entry int
	To    float64
	Move  []float64
}

// Places lists what this round wants. With HearWhole it stands in for Ask and Hear, where the
// objective is no sum of blocks.
func (j *Judge) Places() (places []Place) {
	for e := range j.axes {
		for _, t := range j.axes[e].pending {
			places = append(places, Place{Entry: e, To: j.along(e, t)})
		}
	}
	for d, direction := range j.directions {
		for _, t := range j.oblique[d].pending {
			move := make([]float64, len(direction))
			for e := range move {
				move[e] = j.along(e, t*direction[e]) - j.centre[e]
			}
			places = append(places, Place{Move: move})
		}
	}
	return places
}

// HearWhole ends a round, with the rise of the whole objective at each of the Places. The
// method has measured the slopes itself, so an axis is done if it rises at once on both sides,
// as it does by a kink where it leaves a constraint.
func (j *Judge) HearWhole(rises []float64) {
	for k, lines := range [...][]line{j.axes, j.oblique} {
		for n := range lines {
			l := &lines[n]
			if len(l.pending) == 0 {
				continue
			}
			first := len(l.points) == 0
			for _, t := range l.pending {
				l.points, rises = append(l.points, point{t, rises[0]}), rises[1:]
			}
			if k == 0 && first && l.purpose == bracket && !slices.ContainsFunc(l.points, func(p point) bool { return !(p.rise > l.margin) || math.IsInf(p.rise, 1) }) {
				l.purpose = glance
			}
			l.pending = l.pending[:0]
			l.advance(j.limits)
		}
	}
}

// SkipGauges drops the axes that could only show a slope.
func (j *Judge) SkipGauges() {
	for e := range j.axes {
		if l := &j.axes[e]; l.purpose == gauge {
			l.pending = nil
		}
	}
}
