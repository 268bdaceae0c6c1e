package hub

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/admm"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/mixed"
	"github.com/parley-opt/parley/internal/method/newton"
	"github.com/parley-opt/parley/internal/method/region"
)

// course is the problem, and the method that works on the current start. It knows nothing of rounds or phases.
type course struct {
	layout *layout.Layout
	config Config
	region *region.Region
	// split says which variables are private. Only the method admm has one.
	split   *admm.Split
	horizon horizon

	policy method.Policy
	// record is the lowest real point of the current start.
	record *method.Record
	// joint is the current start's policy if formulas join the blocks, even before it has begun. It keeps its own record.
	joint jointPolicy
	// unpriced says that the policy was stopped in the middle of a step, so its duals mean nothing.
	unpriced bool
}

func (c *course) newPolicy() method.Policy {
	if c.config.ADMM {
		return admm.NewFitted(c.split, c.config.Tol, c.horizon.decisive)
	}
	if c.joint != nil {
		return c.joint
	}
	if len(c.layout.Lattice) > 0 {
		return mixed.New(c.region, c.record, c.config.Tol)
	}
	if c.config.Paper != nil {
		return admm.New(c.region, admm.Parameters(*c.config.Paper), c.config.Tol)
	}
	return newton.New(c.region, c.record, c.config.Tol)
}

func (c *course) newJoint() jointPolicy {
	if len(c.layout.Lattice) > 0 {
		return mixed.New(c.region, c.record, c.config.Tol)
	}
	return joint.New(c.region, c.config.Tol)
}

// prices returns the change of the optimum for a unit increase of each row's
// right-hand side.
func (c *course) prices() []float64 {
	prices := slices.Repeat([]float64{math.NaN()}, len(c.layout.Constraints()))
	if c.policy != nil && !c.unpriced {
		for r, dual := range c.policy.Multipliers() {
			prices[r] = 0 - dual // never −0
		}
	}
	return prices
}
