package branch

import (
	"math"
	"slices"
)

// elimination is dynamic programming on a part whose variables are all discrete. Each variable in
// turn is replaced by a table of its best value for every choice of its neighbours. On a chain or
// a tree that takes linear time, where branching would meet a gap that grows with the length.
type elimination struct {
	*part
	// moves has what each variable may do, and choice the one that it does.
	moves  [][]float64
	choice []int
	// order is that in which the variables go, and turn each one's place in it.
	order, turn []int
	// buckets has, for each variable, the terms in which it is the first to go.
	buckets [][]term
}

// term is a cost of the present choice of some variables.
type term struct {
	scope []int
	cost  func() float64
}

// eliminate returns the least point among the moves that cost less than margin above the relaxed
// minimum x. If the tables would be too large, it keeps to the nearest moves, and is not exact.
func (s *search) eliminate(p *part, x []float64, margin float64) (_ answer, exact bool) {
	if len(x) < leastEliminated || slices.ContainsFunc(p.grids, func(g grid) bool { return !g.Discrete() }) {
		return none, false
	}
	e := newElimination(p)
	for window := widestWindow; window >= 2; window /= 2 {
		exact = e.listMoves(x, margin, window)
		if scopes, ok := e.plan(cellsEach * float64(len(x))); ok {
			s.nodes++
			return e.solve(scopes), exact
		}
	}
	return none, false
}

// newElimination takes the variables from the far end of a breadth-first search, so a tree's leaves go first.
func newElimination(p *part) *elimination {
	n, links := len(p.Q), p.links()
	e := &elimination{part: p, moves: make([][]float64, n), choice: make([]int, n), turn: make([]int, n), buckets: make([][]term, n)}
	e.order = slices.Concat(p.levelsFromAnEnd(links)...)
	slices.Reverse(e.order)
	for k, j := range e.order {
		e.turn[j] = k
		e.add(term{[]int{j}, func() float64 { return p.linearCost(j, e.move(j)) }})
	}
	for k, h := range p.P.Value {
		i, j := p.P.Row[k], p.P.Column[k]
		if i == j {
			h /= 2
		}
		e.add(term{[]int{i, j}, func() float64 { return h * e.move(i) * e.move(j) }})
	}
	scopes, coefficients := make([][]int, len(p.slack)), make([][]float64, len(p.slack))
	for k, r := range p.A.Row {
		scopes[r], coefficients[r] = append(scopes[r], p.A.Column[k]), append(coefficients[r], p.A.Value[k])
	}
	for r, scope := range scopes {
		e.add(term{scope, func() float64 {
			var sum, size float64
			for k, j := range scope {
				sum, size = sum+coefficients[r][k]*e.move(j), size+math.Abs(coefficients[r][k]*e.move(j))
			}
			if max(p.RowLower[r]-sum, sum-p.RowUpper[r]) > p.slack[r]+rowRounding*size {
				return math.Inf(1)
			}
			return 0
		}})
	}
	return e
}

func (e *elimination) move(j int) float64 { return e.moves[j][e.choice[j]] }

// first returns the variable of a scope that goes first.
func (e *elimination) first(scope []int) int {
	return slices.MinFunc(scope, func(a, b int) int { return e.turn[a] - e.turn[b] })
}

func (e *elimination) add(t term) {
	j := e.first(t.scope)
	e.buckets[j] = append(e.buckets[j], t)
}

// listMoves keeps up to window for each variable, and reports whether that is all that the margin allows.
func (e *elimination) listMoves(x []float64, margin float64, window int) (all bool) {
	all = true
	for j, g := range e.grids {
		e.moves[j] = e.moves[j][:0]
		for walk := g.outward(x[j], e.Lower[j], e.Upper[j]); walk.next(); e.moves[j] = append(e.moves[j], walk.at) {
			if len(e.moves[j]) > 0 && e.moveCost(j, walk.at-x[j])-e.moveCost(j, e.moves[j][0]-x[j]) >= margin {
				break
			}
			if len(e.moves[j]) == window {
				all = false
				break
			}
		}
	}
	return all
}

// plan returns the neighbours that each variable has when it goes, unless the tables take more than so many cells.
func (e *elimination) plan(cells float64) (scopes [][]int, ok bool) {
	scopes = make([][]int, len(e.order))
	for _, j := range e.order {
		for _, t := range e.buckets[j] {
			scopes[j] = append(scopes[j], t.scope...)
		}
		slices.Sort(scopes[j])
		scopes[j] = slices.DeleteFunc(slices.Compact(scopes[j]), func(k int) bool { return k == j })
		size := float64(len(e.moves[j]))
		for _, k := range scopes[j] {
			size *= float64(len(e.moves[k]))
		}
		if cells -= size; cells < 0 || size == 0 || size > largestTable {
			return nil, false
		}
		if len(scopes[j]) > 0 {
			next := e.first(scopes[j])
			scopes[next] = append(scopes[next], scopes[j]...)
		}
	}
	return scopes, true
}

func (e *elimination) solve(scopes [][]int) answer {
	for _, j := range e.order[:len(e.order)-1] {
		e.add(e.table(j, scopes[j]))
	}
	x := make([]float64, len(e.order))
	for _, j := range slices.Backward(e.order) {
		if math.IsInf(e.choose(j), 1) {
			return none
		}
		x[j] = e.move(j)
	}
	return answer{x, e.value(x)}
}

// choose gives a variable its best move beside the others' present ones, and returns its bucket's cost.
func (e *elimination) choose(j int) float64 {
	best, least := 0, math.Inf(1)
	for e.choice[j] = range e.moves[j] {
		var sum float64
		for _, t := range e.buckets[j] {
			sum += t.cost()
		}
		if sum < least {
			best, least = e.choice[j], sum
		}
	}
	e.Watch.Spend(len(e.moves[j]) * len(e.buckets[j]))
	e.choice[j] = best
	return least
}

// table returns the least cost of a variable's bucket, as a term in its neighbours.
func (e *elimination) table(j int, scope []int) term {
	var costs []float64
	var fill func(rest []int)
	fill = func(rest []int) {
		if len(rest) == 0 {
			costs = append(costs, e.choose(j))
			return
		}
		for e.choice[rest[0]] = range e.moves[rest[0]] {
			fill(rest[1:])
		}
	}
	fill(scope)
	return term{scope, func() float64 {
		cell := 0
		for _, k := range scope {
			cell = cell*len(e.moves[k]) + e.choice[k]
		}
		return costs[cell]
	}}
}
