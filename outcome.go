package parley

import (
	"math"
	"slices"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/coordinator"
)

// result puts the hub's outcome in the user's names and sign. It is nil for a nil report.
func (r *run) result(report *coordinator.Report) *Result {
	if report == nil {
		return nil
	}
	lowered := r.config.Layout
	result := &Result{
		Status: Status(report.Status), Message: report.Message + r.discords.remarks(),
		Objective: r.signed(report.Objective), Variables: r.point(report.Point), Violation: report.Violation,
		Rounds: report.Progress.Rounds, OuterIterations: report.Progress.OuterIterations,
		Evaluations: evaluations(report.Progress),
		Blocks:      make([]BlockResult, len(report.Blocks)),
		SumBefore:   report.Before.Sum, SumAfter: report.After.Sum,
	}
	result.PartsBefore, result.PartsAfter = report.Before.Parts, report.After.Parts
	result.Constraints, result.Multipliers = r.constraints(&report.Outcome)
	if joint := report.Joint; joint != nil && lowered.AsStated().Joint != nil {
		result.Outputs, result.Fit = r.outputs(joint.Outputs), r.fit(joint.Fit, report.Point)
	}
	for i, b := range report.Blocks {
		result.Blocks[i] = BlockResult{
			Name: lowered.Blocks[i].Name, Evaluations: b.Evaluations, Failures: b.Failures,
			Busy: b.Busy, Noise: b.Noise, NoisyOutput: b.NoisyOutput, Nonsmooth: b.Nonsmooth,
		}
	}
	for _, m := range report.Minima {
		result.Minima = append(result.Minima, Minimum{Objective: r.signed(m.Objective), Variables: r.point(m.Point), Starts: m.Starts})
	}
	for _, s := range report.Starts {
		result.Starts = append(result.Starts, StartResult{Status(s.Status), s.Message, r.signed(s.Objective), s.Feasible})
	}
	result.Elapsed = time.Since(r.began)
	return result
}

func (r *run) point(searched []float64) map[string][]float64 {
	return r.variables(r.config.Layout.AsStated().Scales.Plain(searched))
}

func (r *run) variables(point []float64) map[string][]float64 {
	point = append([]float64(nil), point...)
	named := make(map[string][]float64, len(r.config.Layout.Variables))
	for _, v := range r.config.Layout.Variables {
		end := v.Offset + max(v.Size, 1)
		named[v.Name] = point[v.Offset:end:end]
	}
	return named
}

func (r *run) constraints(outcome *hub.Outcome) (results []ConstraintResult, multipliers map[string]float64) {
	lowered := r.config.Layout
	all := lowered.Constraints()
	multipliers = make(map[string]float64, len(all))
	for k, c := range all {
		standing := layout.Standing{Value: math.NaN(), Slack: math.NaN()}
		if outcome.Joint != nil && k < len(outcome.Joint.Constraints) {
			standing = layout.Standing(outcome.Joint.Constraints[k])
		} else if k < len(lowered.Rows) {
			standing = lowered.RowStanding(&lowered.Rows[k], outcome.Point)
		}
		results = append(results, ConstraintResult{c.Name, standing.Value, c.Lower, c.Upper, standing.Slack, standing.Binding})
		if multipliers[c.Name] = math.NaN(); k < len(outcome.Multipliers) {
			multipliers[c.Name] = r.signed(outcome.Multipliers[k])
		}
	}
	if lowered.Stated != nil {
		places := map[string]int{}
		for k, c := range lowered.Stated.Constraints() {
			places[c.Name] = k
		}
		slices.SortFunc(results, func(a, b ConstraintResult) int { return places[a.Name] - places[b.Name] })
	}
	return results, multipliers
}

func (r *run) outputs(rows [][]float64) map[string]map[string][]float64 {
	if len(rows) == 0 {
		return nil
	}
	named := make(map[string]map[string][]float64, len(rows))
	for i, row := range rows {
		block, rest := &r.config.Layout.Blocks[i], slices.Clone(row)
		named[block.Name] = map[string][]float64{}
		for _, output := range block.Values() {
			n := max(output.Size, 1)
			named[block.Name][output.Name], rest = rest[:n:n], rest[n:]
		}
	}
	return named
}
