package admm

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
)

// course follows the progress of a run with fitted penalties.
type course struct {
	// first is the objective at the start, and objective the latest estimate.
	first, objective float64
	// mayRise says that the start was infeasible.
	mayRise bool
	// The objective was atWaypoint when x̄ was at waypoint, and had then just fallen by stride.
	waypoint           []float64
	atWaypoint, stride float64
	// private is the least that a block gained by its own latest long step.
	private float64
	// energy is the size of the latest residuals, as a gain.
	energy float64
	// idle counts the rounds since the energy or the objective was at a new low.
	lowestEnergy, lowestObjective float64
	idle                          int
	// sluggish counts those since either fell a long way, to its mark.
	energyMark, objectiveMark float64
	sluggish                  int
	// beta multiplies every block's penalty.
	beta float64
}

func (c *course) begin(x []float64, objective float64, infeasible bool) {
	*c = course{mayRise: infeasible, first: objective, objective: objective, waypoint: slices.Clone(x), atWaypoint: objective, stride: math.Inf(1), private: math.Inf(1)}
	c.restart()
}

// restart forgets the lows, which the rounds from another point need not beat.
func (c *course) restart() {
	c.lowestEnergy, c.lowestObjective, c.idle, c.beta = math.Inf(1), math.Inf(1), 0, 1
	c.energyMark, c.objectiveMark, c.sluggish = math.Inf(1), math.Inf(1), 0
}

func (c *course) fall() float64 {
	if c.mayRise {
		return min(math.Abs(c.first-c.objective), math.MaxFloat32)
	}
	return min(max(c.first-c.objective, 0), math.MaxFloat32)
}

// latestStride returns the gain of a long step, which sizes the tolerance.
func (c *course) latestStride() float64 { return min(c.stride, c.private) }

// lost reports whether the loop has stopped gaining, crawls, or has run away.
func (c *course) lost() bool {
	return c.idle >= mostIdle || c.sluggish >= mostSluggish || !(c.energy < min(runaway*(c.lowestEnergy+c.fall()+math.Abs(c.first)), overflow))
}

// tolerance returns the gain that no longer matters.
func (c *course) tolerance(tol float64, rough bool) float64 {
	return verdict.Tolerance{Tol: tol, Fall: c.fall(), Stride: c.latestStride()}.Claim(c.objective, rough)
}

// cautious reports whether y keeps the last round's pull, as in the paper. Without it, x̄ takes
// the Newton step from the agents' answers.
func (c *course) cautious() bool { return c.idle > 0 || c.beta > 1 }

func (c *course) note(region *region.Region, x []float64, objective, energy, slight float64) {
	c.objective, c.energy = objective, energy
	c.idle++
	if energy < newEnergy*c.lowestEnergy {
		c.lowestEnergy, c.idle = energy, 0
	}
	if objective+energy < c.lowestObjective-slight {
		c.lowestObjective, c.idle = objective+energy, 0
	}
	if c.sluggish++; energy < briskEnergy*c.energyMark || objective+energy < c.objectiveMark-briskFall*min(math.Abs(objective), c.fall()) {
		c.energyMark, c.objectiveMark, c.sluggish = min(energy, c.energyMark), min(objective+energy, c.objectiveMark), 0
	}
	if region.Distance(x, c.waypoint) >= longStep {
		c.waypoint, c.atWaypoint, c.stride = append(c.waypoint[:0], x...), objective, math.Abs(c.atWaypoint-objective)
	}
}

func (c *course) code(coder *codec.Codec, n int) {
	coder.Floats(&c.waypoint)
	coder.Require(len(c.waypoint) == n)
	for _, figure := range [...]*float64{&c.first, &c.objective, &c.atWaypoint, &c.stride, &c.private, &c.energyMark, &c.objectiveMark, &c.energy, &c.lowestEnergy, &c.lowestObjective, &c.beta} {
		coder.Float(figure)
	}
	coder.Bool(&c.mayRise)
	coder.Int(&c.sluggish)
	coder.Int(&c.idle)
}
