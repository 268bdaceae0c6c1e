package mixed

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

var noProgress = status.Stalled.Because("The run makes no more progress, yet real values keep showing slightly better points nearby. " +
	"Start again from this point, or try other starts.")

// refuted goes on from the record, which has overruled the centre, unless that keeps leading nowhere.
func (m *Method) refuted(figures *method.Figures) status.Ending {
	if m.resume(m.record, figures); m.verdict.setbacks >= mostSetbacks {
		return noProgress
	}
	return status.Ending{}
}

// ending words a verdict that has found no better neighbour.
func (m *Method) ending() status.Ending {
	v, ending := &m.verdict, m.settled.ending
	checked := "No neighbour is better: each discrete variable was moved to its next allowed values"
	if m.mixed {
		checked += ", with the continuous variables solved again"
	}
	notes := []string{checked + "."}
	if v.failures > 0 {
		notes = append(notes, fmt.Sprintf("A block or a formula fails at %s.", numeral.Of(v.failures, "neighbour")))
	}
	if v.unsure {
		notes = append(notes, "At some neighbour that solve stalled above this point.")
	}
	if v.cutShort {
		notes = append(notes, "The search on the models for a move of several variables was cut short at its limit on nodes, so there may be a better one.")
	} else {
		notes = append(notes, "Nor did the models lead to a better move of several. That is a local finding.")
	}
	if !m.mixed {
		ending = m.discreteEnding()
	}
	// An agent cannot measure noise where it pays for each point once, and no point is near another.
	if i := slices.IndexFunc(m.region.Blocks, func(b layout.Block) bool {
		return b.Noisy && !slices.ContainsFunc(b.Entries, m.region.Continuous)
	}); i >= 0 && ending.Status == status.Converged {
		ending = status.NoiseFloor.Because(fmt.Sprintf("Block %q is noisy, and each of its points was evaluated once, so noise may hide a small gain.", m.region.Blocks[i].Name))
	}
	return ending.Status.Because(ending.Message + " " + strings.Join(notes, " "))
}

// discreteEnding stands for a leg's, where no variable is continuous.
func (m *Method) discreteEnding() status.Ending {
	d := m.describe(m.centre)
	if d.Feasible() {
		return status.Converged.Because("Real values confirm an optimum.")
	}
	var broken []string
	for k, reading := range d.Readings {
		if reading.Slack < 0 && !reading.Binding {
			broken = append(broken, fmt.Sprintf("%q", m.region.Joint.Constraints[k].Name))
		}
	}
	return status.Infeasible.Because(fmt.Sprintf("No step from this point comes closer to satisfying these constraints: %s. Another start may succeed. Otherwise relax or remove one.",
		numeral.List(len(broken), func(k int) string { return broken[k] })))
}
