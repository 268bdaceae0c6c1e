package verdict

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Claim is a method's word that no step from a point gains more than Gain.
type Claim struct {
	Point []float64
	Gain  float64
	// Noise is each block's measured deviation, and Walls its edges, as seen from Point.
	Noise []float64
	Walls [][]model.Surface
	// Rough says that some block has kinks or edges.
	Rough bool
	// Widths are where each variable's bracket is tried first.
	Widths []float64
}

// Judge tests one claim, in rounds. It brackets every variable at once, since a block
// need only evaluate the moves of its own, and then any further directions that it is given.
type Judge struct {
	region *region.Region
	centre []float64
	noise  []float64
	limits limits
	// axes has a line for each variable, and oblique one for each of the directions.
	axes, oblique []line
	directions    [][]float64
}

// NewJudge returns a judge with no claim before it.
func NewJudge(region *region.Region) *Judge { return &Judge{region: region} }

// Begin takes a claim, and sets the first round of the variables' brackets.
func (j *Judge) Begin(claim Claim) {
	j.centre, j.noise = slices.Clone(claim.Point), slices.Clone(claim.Noise)
	j.limits = limits{slight: leeway * claim.Gain, signal: Signal(claim.Gain, 0, claim.Rough)}
	j.axes, j.oblique, j.directions = make([]line, len(j.centre)), nil, nil
	used := make([]bool, len(j.centre))
	for i, block := range j.region.Blocks {
		for _, e := range block.Entries {
			j.axes[e].margin, used[e] = math.Hypot(j.axes[e].margin, Margin(claim.Noise[i])), true
		}
	}
	for e, x := range j.centre {
		l := &j.axes[e]
		l.room, l.scale = [2]float64{x - j.region.Lower[e], j.region.Upper[e] - x}, j.region.Scale(e, x)
		l.rimWidth = rimUnits * j.region.Unit[e]
		l.farthest, l.finest = farthest*max(l.scale, 1), max(finest*l.scale, leastUlps*model.Roundoff*math.Abs(x))
	}
	j.confineAxes(claim)
	for e := range j.axes {
		if used[e] {
			j.axes[e].straddle(max(claim.Widths[e], j.axes[e].finest))
		}
	}
}

// Bracket adds a direction, in which width is tried first.
func (j *Judge) Bracket(direction []float64, width float64, walls [][]model.Surface) {
	if l := j.addLine(bracket, direction, walls); l != nil {
		l.straddle(min(max(width, l.finest), l.scale))
	}
}

// Glance adds a direction, in which only the given places are tried.
func (j *Judge) Glance(direction []float64, walls [][]model.Surface, places ...float64) {
	if l := j.addLine(glance, direction, walls); l != nil {
		for _, t := range places {
			if s := int(max(math.Copysign(1, t), 0)); math.Abs(t) <= l.room[s] {
				l.ask(s, math.Abs(t))
			}
		}
	}
}

func (j *Judge) addLine(purpose purpose, direction []float64, walls [][]model.Surface) *line {
	l, moved := line{purpose: purpose, rimWidth: math.Inf(1), scale: math.Inf(1), finest: math.Inf(1)}, 0
	for e, d := range direction {
		if d != 0 {
			l.scale, l.finest, moved = min(l.scale, j.axes[e].scale/math.Abs(d)), min(l.finest, j.axes[e].finest/math.Abs(d)), moved+1
		}
	}
	if moved == 0 || moved == 1 && purpose == bracket || !model.Finite([]float64{l.scale}, 1) {
		return nil
	}
	for i, block := range j.region.Blocks {
		if moves(block.Entries, direction) {
			l.margin = math.Hypot(l.margin, Margin(j.noise[i]))
		}
	}
	l.farthest, l.room = l.scale, j.room(direction, walls)
	j.oblique, j.directions = append(j.oblique, l), append(j.directions, slices.Clone(direction))
	return &j.oblique[len(j.oblique)-1]
}

func moves(entries []int, direction []float64) bool {
	return slices.ContainsFunc(entries, func(e int) bool { return direction[e] != 0 })
}

// Busy reports whether the judge wants another round.
func (j *Judge) Busy() bool {
	pending := func(l line) bool { return len(l.pending) > 0 }
	return slices.ContainsFunc(j.oblique, pending) || slices.ContainsFunc(j.axes, pending)
}

func (j *Judge) along(e int, by float64) float64 { return j.region.Inside(e, j.centre[e]+by) }

// Ask adds to advice the points at which this round wants a block's values, and reports
// whether there are any.
func (j *Judge) Ask(block int, advice *model.Advice) bool {
	entries := j.region.Blocks[block].Entries
	for k, e := range entries {
		for _, t := range j.axes[e].pending {
			advice.Moves = append(advice.Moves, model.Move{Entry: k, To: j.along(e, t)})
		}
	}
	for d, direction := range j.directions {
		for _, t := range j.oblique[d].pending {
			for k := 0; k < len(entries) && (k > 0 || moves(entries, direction)); k++ {
				advice.Points = append(advice.Points, j.along(entries[k], t*direction[entries[k]]))
			}
		}
	}
	return len(advice.Moves)+len(advice.Points) > 0
}

// Hear ends a round. It takes each block's rises from the centre, in the order in which
// Ask listed them, adds them up, and sets the next round.
func (j *Judge) Hear(rises func(block int) []float64) {
	for e := range j.axes {
		l := &j.axes[e]
		for _, t := range l.pending {
			l.points = append(l.points, point{t, j.region.EntryChange(e, j.centre[e], j.along(e, t)-j.centre[e])})
		}
	}
	for d, direction := range j.directions {
		l := &j.oblique[d]
		for _, t := range l.pending {
			p := point{t: t}
			for e, x := range j.centre {
				p.rise += j.region.EntryChange(e, x, j.along(e, t*direction[e])-x)
			}
			l.points = append(l.points, p)
		}
	}
	for i, block := range j.region.Blocks {
		heard := rises(i)
		add := func(l *line) {
			for k := range l.pending {
				l.points[len(l.points)-len(l.pending)+k].rise += heard[k]
			}
			heard = heard[len(l.pending):]
		}
		for _, e := range block.Entries {
			add(&j.axes[e])
		}
		for d, direction := range j.directions {
			if moves(block.Entries, direction) {
				add(&j.oblique[d])
			}
		}
	}
	for _, lines := range [...][]line{j.axes, j.oblique} {
		for k := range lines {
			if l := &lines[k]; len(l.pending) > 0 {
				l.pending = l.pending[:0]
				l.advance(j.limits)
			}
		}
	}
}

// Code saves the judge, or restores it.
func (j *Judge) Code(c *codec.Codec) {
	n := len(j.region.Start)
	c.Optional(&j.centre, n)
	c.Optional(&j.noise, len(j.region.Blocks))
	c.Float(&j.limits.slight)
	c.Float(&j.limits.signal)
	for _, lines := range [...]*[]line{&j.axes, &j.oblique} {
		codec.Length(c, lines, 1)
		for k := range *lines {
			(*lines)[k].code(c)
		}
	}
	codec.Length(c, &j.directions, 1)
	for d := range j.directions {
		c.Floats(&j.directions[d])
		c.Require(len(j.directions[d]) == n)
	}
	c.Require(len(j.axes) == len(j.centre) && len(j.oblique) == len(j.directions))
}
