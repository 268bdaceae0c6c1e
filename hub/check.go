package hub

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/message"
)

// check gets every block's real value at one point. Where blocks fail, it moves
// their variables to feasible points nearby until all succeed.
type check struct {
	wanted, point []float64
	// values has each block's value at point, or NaN while that is missing.
	values []float64
	// rows has all their outputs too, if formulas join the blocks.
	rows      [][]float64
	clearance float64
	// lastCure is the latest of the nudges after which a failed block had a value.
	nudges, lastCure, tries int
	failed                  []bool
	// failure describes the first failed point.
	failure string
}

func (c *check) begin(x []float64, blocks int, clearance float64) {
	*c = check{
		wanted:    slices.Clone(x),
		point:     slices.Clone(x),
		values:    slices.Repeat([]float64{math.NaN()}, blocks),
		rows:      make([][]float64, blocks),
		clearance: clearance,
		failed:    make([]bool, blocks),
	}
}

func (c *check) terms(block *layout.Block, i int, terms *message.Terms) {
	if math.IsNaN(c.values[i]) {
		terms.Task, terms.Point = message.Evaluate, block.Gather(terms.Point, c.point)
	}
}

// update reports whether every block now has a value.
func (c *check) update(problem *layout.Layout, replies []message.Reply) bool {
	for i, block := range problem.Blocks {
		switch {
		case !math.IsNaN(c.values[i]):
		case replies[i].Outcome == message.Done:
			c.values[i], c.rows[i] = replies[i].Value, slices.Clone(replies[i].Report.Outputs.Rows)
			if c.failed[i] {
				c.lastCure, c.failed[i] = c.nudges, false
			}
		case replies[i].Outcome == message.Failed:
			c.failed[i] = true
			if c.failure != "" {
				continue
			}
			c.failure = fmt.Sprintf("Block %q failed at %s and at the points tried near it. Check the block, or start elsewhere. The cause: %s",
				block.Name, numeral.Point(problem.Shown(&block, c.point)), replies[i].Failure)
		}
	}
	return !slices.ContainsFunc(c.values, math.IsNaN)
}

// failAll takes the point for one at which every block has failed.
func (c *check) failAll(failure string) {
	for i := range c.values {
		c.values[i] = math.NaN()
	}
	if c.failure == "" {
		c.failure = failure
	}
}

// moveOn picks the next point to try, and reports whether there is one. Blocks
// whose variables stay as they are keep their values.
func (c *check) moveOn(region *region.Region, stream *random.Stream) bool {
	if c.nudges == 0 && c.leaveBounds(region) {
		return true
	}
	for {
		nudging := c.nudges < min(c.lastCure+spareNudges, mostNudges) && c.tries == 0
		reach := c.clearance * math.Pow(3, float64(c.tries/triesPerDistance))
		if reach > widestSearch {
			return false
		}
		next := slices.Clone(c.point)
		for i, block := range region.Blocks {
			for _, j := range block.Entries {
				switch {
				case !math.IsNaN(c.values[i]):
				case nudging && region.Lattice.At(j).Discrete():
				case nudging:
					next[j] = region.Inside(j, c.wanted[j]+nudge*max(region.Unit[j], math.Abs(next[j]))*stream.Between(-1, 1))
				default:
					next[j] = c.wanted[j] + reach*region.Unit[j]*c.direction(stream)
				}
			}
		}
		if nudging {
			c.nudges++
		} else {
			c.tries++
		}
		if (nudging || region.Project(next).Status == "") && !slices.Equal(next, c.point) {
			c.moveTo(next, region.Blocks)
			return true
		}
	}
}

// leaveBounds moves the failed blocks' variables clear of their bounds, and reports
// whether it could. A nudge would cure log(0) too, but leave the run next to a pole.
func (c *check) leaveBounds(region *region.Region) bool {
	next := slices.Clone(c.point)
	for i, block := range region.Blocks {
		for _, j := range block.Entries {
			if margin := c.clearance * region.Unit[j]; math.IsNaN(c.values[i]) && region.Lower[j] < region.Upper[j] {
				next[j] = min(max(next[j], region.Lower[j]+margin), region.Upper[j]-margin)
			}
		}
	}
	if slices.Equal(next, c.point) || region.Project(next).Status != "" || slices.Equal(next, c.point) {
		return false
	}
	c.wanted, c.nudges = slices.Clone(next), 1
	c.moveTo(next, region.Blocks)
	return true
}

// direction draws one variable's move. Half of the tries move all variables the
// same way, since domains such as x > 0 are common, and random signs would
// seldom find them in many variables.
func (c *check) direction(stream *random.Stream) float64 {
	length := stream.Between(0.5, 1)
	switch c.tries % triesPerDistance {
	case 0:
		return length
	case 1:
		return -length
	default:
		return stream.Between(-1, 1)
	}
}

func (c *check) moveTo(next []float64, blocks []layout.Block) {
	for i, block := range blocks {
		if slices.ContainsFunc(block.Entries, func(j int) bool { return next[j] != c.point[j] }) {
			c.values[i] = math.NaN()
		}
	}
	c.point = next
}

func (c *check) code(coder *codec.Codec) {
	coder.Floats(&c.wanted)
	coder.Floats(&c.point)
	coder.Floats(&c.values)
	coder.Float(&c.clearance)
	coder.Int(&c.nudges)
	coder.Int(&c.lastCure)
	coder.Int(&c.tries)
	codec.Length(coder, &c.failed, 1)
	coder.Require(len(c.failed) == len(c.values))
	if coder.Reading() {
		c.rows = make([][]float64, len(c.values))
	}
	for i := range c.failed {
		coder.Bool(&c.failed[i])
	}
	codec.Text(coder, &c.failure)
}
