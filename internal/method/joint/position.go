package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// position is where a start stands, and what is known there. It knows nothing of rounds or phases.
type position struct {
	ledger
	tol    float64
	centre Point
	models models
	// step is the latest, and sets the merit.
	step  compose.Step
	watch watch
}

// around returns the centre with its models, and no trust region.
func (pos *position) around() *compose.Centre {
	at := &compose.Centre{X: pos.centre.X, Radius: slices.Repeat([]float64{math.Inf(1)}, len(pos.centre.X))}
	for i, values := range pos.used(pos.centre) {
		v := &pos.models[i]
		at.Models = append(at.Models, compose.Model{Values: values, Slopes: v.Slopes, Hessians: v.Hessians, Shape: v.Shape, Walls: v.Walls, Noise: v.Noise})
	}
	return at
}

func (pos *position) trustRegion() *compose.Centre {
	at := pos.around()
	for i, block := range pos.region.Blocks {
		for k, j := range block.Entries {
			at.Radius[j] = min(at.Radius[j], pos.models[i].Radius[k])
		}
	}
	return at
}

// within returns the measured models, in a box of so many scales.
func (pos *position) within(reach float64) *compose.Centre {
	at := pos.around()
	for j, spacing := range pos.models.spacings(pos.region) {
		at.Radius[j] = reach * max(pos.composer.Scale(j, at.X[j]), leastSpacings*spacing)
	}
	return at
}

// margin returns the difference in merit that noise or rounding could cause.
func (pos *position) margin() float64 { return verdict.Margin(pos.step.Noise) }

// advise tells a block how much each of its outputs matters.
func (pos *position) advise(block int, advice *model.Advice) {
	if len(pos.step.WallPrices) > 0 {
		advice.Weights = append(advice.Weights, pos.step.WallPrices[block]...)
	}
	for k := range pos.region.Blocks[block].Used {
		weight, sensitivity := 0.0, 1.0
		if len(pos.step.Weights) > 0 {
			weight, sensitivity = bounded(pos.step.Weights[block][k]), bounded(pos.step.Sensitivities[block][k])
		}
		advice.Lagrangian, advice.Sensitivities = append(advice.Lagrangian, weight), append(advice.Sensitivities, sensitivity)
	}
}

// Point returns x̄, which keeps to the bounds and rows.
func (pos *position) Point() []float64 { return pos.centre.X }

// Multipliers returns the dual of each row and then of each other constraint, or nil.
func (pos *position) Multipliers() (duals []float64) {
	for _, price := range slices.Concat(pos.step.RowPrices, pos.step.Prices) {
		duals = append(duals, -price)
	}
	return duals
}

func (pos *position) report(figures *method.Figures, at *compose.Centre, now compose.Standing) {
	figures.Objective, figures.Gain, figures.Violation = now.Objective, pos.step.Gain, max(now.Excess, pos.region.Violation(at.X))
	figures.Distance, figures.Radius = pos.region.Distance(at.X, pos.step.X), 1
	for j, radius := range at.Radius {
		figures.Radius = min(figures.Radius, radius/pos.region.Scale(j, at.X[j]))
	}
}
