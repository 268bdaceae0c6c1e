// Package structure tells people how a problem's blocks are coupled.
package structure

import (
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Users counts, for each entry of x̄, the blocks that receive it.
func Users(l *layout.Layout) []int {
	users := make([]int, len(l.Lower))
	for _, b := range l.Blocks {
		for _, j := range b.Entries {
			users[j]++
		}
	}
	return users
}

// Describe gives sentences on the problem's size and on what ties it together.
func Describe(l *layout.Layout) []string {
	widest := slices.MaxFunc(l.Blocks, func(a, b layout.Block) int { return len(a.Entries) - len(b.Entries) })
	constraints := "no constraints"
	if n := len(l.Constraints()); n > 0 {
		constraints = numeral.Of(n, "constraint")
	}
	sentences := []string{
		fmt.Sprintf("%s, %s and %s.", numeral.Of(len(l.Lower), "variable"), numeral.Of(len(l.Blocks), "block"), constraints),
		fmt.Sprintf("The widest block has %s.", numeral.Of(len(widest.Entries), "variable")),
	}

	users := Users(l)
	shared, unused := 0, 0
	for _, n := range users {
		if n > 1 {
			shared++
		} else if n == 0 {
			unused++
		}
	}
	most := slices.Max(users)
	name := l.EntryName(slices.Index(users, most))
	switch {
	case shared == 1:
		sentences = append(sentences, fmt.Sprintf("%s blocks share %s.", numeral.Count(most), name))
	case shared > 1:
		sentences = append(sentences, fmt.Sprintf("%s are shared, each by at most %s blocks.",
			numeral.Of(shared, "variable"), numeral.Count(most)))
	case len(l.Blocks) > 1:
		sentences = append(sentences, "The blocks share no variable.")
	}
	if unused > 0 {
		sentences = append(sentences, fmt.Sprintf("No block receives %s%s.", l.EntryName(slices.Index(users, 0)), others(unused-1)))
	}
	if l.Joint != nil {
		sentences = append(sentences, describeJoint(l)...)
	}
	return sentences
}

func describeJoint(l *layout.Layout) (sentences []string) {
	values, most := 0, 0
	for i := range l.Blocks {
		values, most = values+l.Blocks[i].Count(), max(most, l.Blocks[i].Count())
	}
	switch {
	case len(l.Blocks) == 1 && values > 1:
		sentences = append(sentences, fmt.Sprintf("It gives %s.", numeral.Of(values, "value")))
	case most > 1:
		sentences = append(sentences, fmt.Sprintf("The blocks give %s, each at most %s.", numeral.Of(values, "value"), numeral.Count(most)))
	}
	if n := len(l.Joint.Constraints); n == 1 {
		sentences = append(sentences, fmt.Sprintf("Constraint %s is nonlinear, or uses an output.", l.Joint.Constraints[0].Name))
	} else if n > 1 {
		sentences = append(sentences, fmt.Sprintf("%s are nonlinear, or use outputs.", numeral.Of(n, "constraint")))
	}
	if l.Joint.Maximize {
		sentences = append(sentences, "The objective is maximised.")
	}
	return sentences
}

func others(n int) string {
	if n == 0 {
		return ""
	}
	return " or " + numeral.Of(n, "other variable")
}
