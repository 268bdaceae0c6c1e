package hub

import (
	"fmt"
	"math"
	"strings"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
)

// horizon knows the values that end a start whatever its method says: the target, and a fall without end.
type horizon struct {
	region *region.Region
	target *float64
	// origin is the hub's.
	origin *finding
	// halfway is the latest objective at which no variable was halfway, on a log scale, to being unbounded.
	halfway float64
}

// decisive returns the verdict that an objective at x gives by itself, if any.
func (z *horizon) decisive(x []float64, objective float64) status.Ending {
	if target := z.target; target != nil && objective <= *target {
		return TargetReached.Because(fmt.Sprintf("The objective reached the target of %g.", z.signed(*target)))
	}
	if objective < status.LowestObjective {
		return z.worded(Unbounded.Because(fmt.Sprintf("The objective fell below %g", z.signed(status.LowestObjective)) + noMinimum))
	}
	near := true
	for j, unit := range z.region.Unit {
		near = near && math.Abs(x[j]) <= math.Sqrt(farthest)*max(unit, 1)
		if math.Abs(x[j]) > farthest*max(unit, 1) && objective < z.origin.objective {
			if z.halfway-objective < fadedFall*(z.origin.objective-objective) {
				return z.worded(Stalled.Because(fmt.Sprintf("The objective kept falling, by ever less, as %s passed %.3g", z.region.EntryName(j), x[j]) + noMinimum))
			}
			return z.worded(Unbounded.Because(fmt.Sprintf("The objective kept falling as %s passed %.3g", z.region.EntryName(j), x[j]) + noMinimum))
		}
	}
	if near {
		z.halfway = objective
	}
	return status.Ending{}
}

// decides returns the verdict that a finding gives by itself, if any.
func (z *horizon) decides(found *finding) status.Ending {
	if !found.feasible() {
		return status.Ending{}
	}
	return z.decisive(found.point, found.objective)
}

// signed returns an objective in the user's sign.
func (z *horizon) signed(objective float64) float64 {
	if z.region.Joint != nil && z.region.Joint.Maximize {
		return 0 - objective
	}
	return objective
}

var upward = strings.NewReplacer("fell below", "rose above", "falling", "rising", "no minimum", "no maximum")

// worded returns a message about a falling objective in the user's sign.
func (z *horizon) worded(ending status.Ending) status.Ending {
	if z.signed(1) < 0 {
		ending.Message = upward.Replace(ending.Message)
	}
	return ending
}
