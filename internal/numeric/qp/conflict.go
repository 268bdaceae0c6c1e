package qp

import (
	"fmt"
	"math"
	"slices"
)

// InfeasibleError lists constraints that no point satisfies together. Unless
// they are very many, the rest can be satisfied if any one is dropped.
type InfeasibleError struct {
	// Rows are indices of rows. Lower and Upper are indices of the variables
	// whose lower and upper bounds take part. Each is in increasing order.
	Rows, Lower, Upper []int
}

func (e *InfeasibleError) Error() string {
	return fmt.Sprintf("no point satisfies rows %v with the lower bounds of variables %v and the upper bounds of variables %v",
		e.Rows, e.Lower, e.Upper)
}

// crossedBounds returns the first variable or row whose own bounds conflict, or nil.
func crossedBounds(p *Problem) *InfeasibleError {
	for j := range p.Lower {
		if p.Lower[j] > p.Upper[j] {
			return &InfeasibleError{Lower: []int{j}, Upper: []int{j}}
		}
	}
	for i := range p.RowLower {
		if p.RowLower[i] > p.RowUpper[i] {
			return &InfeasibleError{Rows: []int{i}}
		}
	}
	return nil
}

// constraint is a row, or one bound of a variable.
type constraint struct {
	kind  constraintKind
	index int
}

type constraintKind int

const (
	wholeRow constraintKind = iota
	lowerBound
	upperBound
)

// conflictSearch looks for a small set of p's constraints that conflict.
type conflictSearch struct {
	p       *Problem
	entries [][]int // of A, by row
	spent   int
}

// findConflict returns a conflict among p's constraints, or nil if it can prove none.
func findConflict(p *Problem) *InfeasibleError {
	search := conflictSearch{p: p, entries: make([][]int, len(p.RowLower))}
	for e, i := range p.A.Row {
		search.entries[i] = append(search.entries[i], e)
	}
	var all []constraint
	for i := range p.RowLower {
		all = append(all, constraint{wholeRow, i})
	}
	for j := range p.Lower {
		all = append(all, constraint{lowerBound, j}, constraint{upperBound, j})
	}
	set := search.certify(all)
	if set == nil {
		return nil
	}
	var lists [3][]int
	for _, c := range search.reduce(search.reduce(set, wholeRow), upperBound) {
		lists[c.kind] = append(lists[c.kind], c.index)
	}
	return &InfeasibleError{Rows: lists[wholeRow], Lower: lists[lowerBound], Upper: lists[upperBound]}
}

// reduce drops ever shorter runs of constraints, up to those of a last kind,
// wherever the rest still conflict.
func (c *conflictSearch) reduce(set []constraint, last constraintKind) []constraint {
	c.spent = 0
	for length := 2 * countUpTo(set, last); length > 1; {
		length = (min(length, countUpTo(set, last)) + 1) / 2
		for first := 0; first < countUpTo(set, last) && c.spent < reductionBudget; {
			rest := slices.Concat(set[:first], set[min(first+length, countUpTo(set, last)):])
			if smaller := c.certify(rest); smaller == nil {
				first += length
			} else {
				// Those before first that are gone have moved the untried ones forward.
				first = countShared(set[:first], smaller)
				set = smaller
			}
		}
	}
	return set
}

// countUpTo returns how many of a set's first constraints are of this kind or an earlier one.
func countUpTo(set []constraint, last constraintKind) (count int) {
	for count < len(set) && set[count].kind <= last {
		count++
	}
	return count
}

// countShared returns how many of a's constraints start b, where both are in the same order.
func countShared(a, b []constraint) (count int) {
	for _, c := range a {
		if count < len(b) && b[count] == c {
			count++
		}
	}
	return count
}

// certify minimises the violation of a set's rows within its bounds. If more
// than rounding is left, the multipliers are a Farkas certificate, and it
// returns the constraints that have one.
func (c *conflictSearch) certify(set []constraint) []constraint {
	elastic, place := c.elastic(set)
	c.spent += len(set) + len(elastic.A.Value)
	var sol Solution
	s := New(elastic)
	if !s.minimise(elastic, &sol, false) {
		return nil
	}
	s.resume(&sol)
	violation, rounding := 0.0, 0.0
	for i, y := range sol.RowDual {
		if row := &s.terms[s.n+i]; y != 0 {
			violation += sol.X[i] * sol.X[i]
			rounding += math.Abs(y) * (good*row.valueSize + row.noise)
		}
	}
	if violation <= rounding {
		return nil
	}
	var support []constraint
	for i, member := range set {
		if member.kind == wholeRow {
			if sol.RowDual[i] != 0 {
				support = append(support, member)
			}
		} else if j, used := place[member.index]; used {
			if z := sol.BoundDual[j]; z != 0 && (z < 0) == (member.kind == lowerBound) {
				support = append(support, member)
			}
		}
	}
	return support
}

// elastic returns the problem of least squared violation for a set whose rows
// come first. Its first variables are the rows' violations, and place maps p's
// variables to the others.
func (c *conflictSearch) elastic(set []constraint) (q *Problem, place map[int]int) {
	p := c.p
	q, place = &Problem{}, map[int]int{}
	rows := countUpTo(set, wholeRow)
	for i, row := range set[:rows] {
		norm := 0.0
		for _, e := range c.entries[row.index] {
			j := p.A.Column[e]
			if _, used := place[j]; !used {
				place[j] = rows + len(place)
			}
			q.A.add(i, place[j], p.A.Value[e])
			norm += math.Abs(p.A.Value[e])
		}
		if norm == 0 {
			norm = 1
		}
		q.A.add(i, i, norm)
		q.P.add(i, i, 1)
		q.RowLower = append(q.RowLower, p.RowLower[row.index])
		q.RowUpper = append(q.RowUpper, p.RowUpper[row.index])
	}
	n := rows + len(place)
	q.Q = make([]float64, n)
	q.Lower, q.Upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for _, bound := range set[rows:] {
		switch j, used := place[bound.index]; {
		case !used:
		case bound.kind == lowerBound:
			q.Lower[j] = p.Lower[bound.index]
		default:
			q.Upper[j] = p.Upper[bound.index]
		}
	}
	return q, place
}
