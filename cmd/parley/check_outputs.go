package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// linearPart is the layout with neither outputs nor formulas. Its start is the run's.
func linearPart(l *layout.Layout) *layout.Layout {
	plain := *l
	plain.Joint, plain.Blocks = nil, slices.Clone(l.Blocks)
	for i := range plain.Blocks {
		plain.Blocks[i].Outputs, plain.Blocks[i].Used = nil, nil
	}
	return &plain
}

// tapOutputs returns the blocks of the linear part. One that had outputs leaves them in
// its row, used or not, and fails as it would in a run. A row is NaN until then.
func tapOutputs(blocks []problem.Block, l *layout.Layout) (plain []problem.Block, rows [][]float64) {
	plain, rows = slices.Clone(blocks), make([][]float64, len(blocks))
	for i, b := range blocks {
		rows[i] = slices.Repeat([]float64{math.NaN()}, l.Blocks[i].Count())
		if plain[i].Outputs, plain[i].Function = nil, nil; b.Function == nil {
			continue
		}
		plain[i].Objective = func(ctx context.Context, x []float64) (float64, error) {
			if err := b.Function(ctx, x, rows[i]); err != nil {
				return 0, err
			}
			for _, k := range l.Blocks[i].Used {
				if status.Fails(rows[i][k], b.LargeValues) {
					return 0, fmt.Errorf("its output %s was %g", layout.EntryNames(l.Blocks[i].Outputs)[k], rows[i][k])
				}
			}
			return 0, nil
		}
	}
	return plain, rows
}

// joint lists the outputs, and what the formulas make of them at x. It returns the first
// formula that is undefined there although every block gave its values, or "".
func (s summary) joint(l *layout.Layout, x []float64, rows [][]float64, replies []message.Reply) (undefined string) {
	var outputs [][]string
	inputs, complete := slices.Clone(x), true
	for i, row := range rows {
		block := &l.Blocks[i]
		if replies[i].Task != message.Evaluate || replies[i].Outcome != message.Done {
			inputs, complete = append(inputs, slices.Repeat([]float64{math.NaN()}, len(row))...), false
			continue
		}
		if len(block.Outputs) == 0 {
			row[0] = replies[i].Value
		}
		inputs = append(inputs, row...)
		for _, output := range block.Outputs {
			n := max(output.Size, 1)
			outputs, row = append(outputs, []string{block.Name + "." + output.Name, entries(row[:n], "  ")}), row[n:]
		}
	}
	s.section("outputs at the start", len(outputs), func(k int) []string { return outputs[k] })

	values, constraints := l.Joint.Graph.Evaluate(nil, inputs), l.Joint.Constraints
	objective := values[l.Joint.Objective]
	if l.Joint.Maximize {
		objective = -objective
	}
	s.section("formulas at the start", 1+len(constraints), func(k int) []string {
		if k == 0 {
			return []string{"objective", numeral.Real(objective, 10)}
		}
		c := constraints[k-1]
		row, value := []string{c.Name, numeral.Real(values[c.Node], 10)}, values[c.Node]
		if excess := max(c.Lower-value, value-c.Upper); excess > 0 {
			row = append(row, "off by "+numeral.Real(excess, 3))
		}
		return row
	})
	k := slices.IndexFunc(l.Joint.Roots(), func(root expression.Node) bool { return !(math.Abs(values[root]) <= math.MaxFloat64) })
	switch {
	case k < 0 || !complete:
		return ""
	case k == 0:
		return "the objective"
	}
	return fmt.Sprintf("constraint %q", constraints[k-1].Name)
}
