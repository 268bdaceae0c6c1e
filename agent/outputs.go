package agent

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/status"
)

// width returns how many values the block gives at a point.
func (e *evaluator) width() int {
	width := 0
	for _, output := range e.block.Outputs {
		width += max(output.Size, 1)
	}
	return max(width, 1)
}

// invoke calls the black box, and returns what it gave as it was.
func (e *evaluator) invoke(ctx context.Context, x []float64) (result Evaluation, err error) {
	if len(e.block.Outputs) == 0 {
		result.Value, err = e.block.Objective(ctx, x)
		return result, err
	}
	// An output that the function forgets must not pass for 0.
	outputs := slices.Repeat([]float64{math.NaN()}, e.width())
	if err := e.block.Function(ctx, x, outputs); err != nil {
		return result, err
	}
	return Evaluation{Outputs: &outputs}, nil
}

// flaw says why what the black box gave marks a failed point, or is empty.
func (e *evaluator) flaw(result Evaluation) string {
	if result.Outputs == nil {
		if status.Fails(result.Value, e.block.LargeValues) {
			return fmt.Sprintf("its value was %g", result.Value)
		}
		return ""
	}
	for k, value := range *result.Outputs {
		if status.Fails(value, e.block.LargeValues) && e.uses(k) {
			return fmt.Sprintf("its output %s was %g", e.outputName(k), value)
		}
	}
	return ""
}

func (e *evaluator) uses(k int) bool {
	_, used := slices.BinarySearch(e.used, k)
	return used || len(e.used) == 0
}

func (e *evaluator) outputName(k int) string {
	outputs := make([]layout.Output, len(e.block.Outputs))
	for i, output := range e.block.Outputs {
		outputs[i] = layout.Output(output)
	}
	return layout.EntryNames(outputs)[k]
}

// fill sets a row to an evaluation's values, or all of it to NaN at a failed point.
func (result Evaluation) fill(row []float64) {
	for k := range row {
		row[k] = result.Value
	}
	if result.Outputs != nil && !math.IsNaN(result.Value) {
		for k, value := range *result.Outputs {
			row[k] = max(value, lowestValue)
		}
	}
}
