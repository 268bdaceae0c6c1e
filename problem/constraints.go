package problem

import (
	"math"

	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/layout"
)

var relations = map[string]Relation{"=": Equal, "<=": AtMost, ">=": AtLeast}

func (l *lowering) addConstraints(constraints []Constraint) *Error {
	names := make(map[string]int, len(constraints))
	for i := range constraints {
		if err := claimName(names, constraints[i].Name, i); err != nil {
			return err.in(ConstraintPart, i, constraints[i].Name)
		}
	}
	l.Rows = make([]layout.Row, 0, len(constraints))
	for i := range constraints {
		var err *Error
		if c := &constraints[i]; c.Formula == "" {
			err = l.addTerms(c)
		} else {
			err = l.addFormula(c, names)
		}
		if err != nil {
			return err.in(ConstraintPart, i, constraints[i].Name)
		}
	}
	return nil
}

func (l *lowering) addTerms(c *Constraint) *Error {
	row, err := newRow(c.Name, c.Relation, c.RHS, len(c.Terms))
	if err != nil {
		return err
	}
	for k, term := range c.Terms {
		v, from, to, err := l.resolve(term.Variable)
		if err != nil {
			return fault("Terms", k, "%v", err)
		}
		if to-from != 1 {
			return fault("Terms", k, "%s has %d entries: name one, such as %s",
				term.Variable, to-from, entryName(v.Name, v.Size, from))
		}
		if sum := l.addTerm(&row, v.Offset+from, term.Coefficient); !finite(sum) {
			return fault("Terms", k, "the coefficient of %s is %v", term.Variable, sum)
		}
	}
	l.addRow(&row)
	return nil
}

// addFormula adds rows if the formula is linear in the variables alone. Taken holds the
// names of all constraints.
func (l *lowering) addFormula(c *Constraint, taken map[string]int) *Error {
	if len(c.Terms) > 0 || c.Relation != Equal || c.RHS != 0 {
		return fault("Formula", whole, "it has a Formula, and also Terms, a Relation or an RHS: keep one form")
	}
	l.usesOutputs = false
	f, symbol, err := formula.ParseConstraint(c.Formula, l.locate)
	if err == nil {
		err = l.charge(f.Work())
	}
	if err != nil {
		return fault("Formula", whole, "%v", err)
	}
	names := []string{c.Name}
	// A variable of size 1 has always passed for a scalar.
	if f.Size() > 1 || f.Vector() && l.usesOutputs {
		names = make([]string, f.Size())
		for k := range names {
			names[k] = entryName(c.Name, f.Size(), k)
			if _, clash := taken[names[k]]; clash {
				return fault("Name", whole, "its entry %s has the name of another constraint", names[k])
			}
		}
	}
	var sums []formula.Sum
	if !l.usesOutputs {
		sums, _ = f.Linear(formula.MaxWork - l.work)
	}
	var bad *Error
	if sums != nil {
		bad = l.addSums(names, sums, relations[symbol])
	} else {
		bad = l.addCurved(names, f, relations[symbol])
	}
	if bad != nil {
		bad.Field = "Formula"
	}
	return bad
}

func (l *lowering) addSums(names []string, sums []formula.Sum, relation Relation) *Error {
	for k, sum := range sums {
		row, err := newRow(names[k], relation, 0-sum.Constant, len(sum.Terms)) // Unlike -Constant, never -0.
		if err != nil {
			return err
		}
		for _, term := range sum.Terms {
			if total := l.addTerm(&row, term.Position, term.Coefficient); !finite(total) {
				return fault("Formula", whole, "the coefficient of %s is %v", l.EntryName(term.Position), total)
			}
		}
		if l.addRow(&row); len(sums) > 1 {
			l.work += len(sum.Terms)
		}
	}
	return nil
}

func (l *lowering) addCurved(names []string, f *formula.Formula, relation Relation) *Error {
	nodes, constants := f.Build(&l.graph)
	for k, node := range nodes {
		lower, upper, err := limits(relation, 0-constants[k])
		if err != nil {
			return err
		}
		l.curved = append(l.curved, layout.Constraint{Name: names[k], Node: node, Lower: lower, Upper: upper})
	}
	return nil
}

func limits(relation Relation, rhs float64) (lower, upper float64, err *Error) {
	switch {
	case !finite(rhs):
		return 0, 0, fault("RHS", whole, "the right-hand side is %v", rhs)
	case relation == Equal:
		return rhs, rhs, nil
	case relation == AtMost:
		return math.Inf(-1), rhs, nil
	case relation == AtLeast:
		return rhs, math.Inf(1), nil
	}
	return 0, 0, fault("Relation", whole, "relation %d is not Equal, AtMost or AtLeast", relation)
}

func newRow(name string, relation Relation, rhs float64, terms int) (row layout.Row, err *Error) {
	row = layout.Row{Name: name, Entries: make([]int, 0, terms), Coefficients: make([]float64, 0, terms)}
	row.Lower, row.Upper, err = limits(relation, rhs)
	return row, err
}

// addTerm returns the entry's coefficient so far. Entries are in order of first use.
func (l *lowering) addTerm(row *layout.Row, entry int, coefficient float64) float64 {
	if l.slot[entry] == 0 {
		row.Entries = append(row.Entries, entry)
		row.Coefficients = append(row.Coefficients, 0)
		l.slot[entry] = int32(len(row.Entries))
	}
	sum := &row.Coefficients[l.slot[entry]-1]
	*sum += coefficient
	return *sum
}

// addRow drops the terms that have cancelled.
func (l *lowering) addRow(row *layout.Row) {
	l.clearSlots(row.Entries)
	kept := 0
	for k, c := range row.Coefficients {
		if c != 0 {
			row.Entries[kept], row.Coefficients[kept] = row.Entries[k], c
			kept++
		}
	}
	row.Entries, row.Coefficients = row.Entries[:kept], row.Coefficients[:kept]
	l.Rows = append(l.Rows, *row)
}
