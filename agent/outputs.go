package agent

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/status"
)

// width returns how many values the block gives at a point.
func (e *evaluator) width() int { return blackbox.Width(e.block) }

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
