package branch

import "slices"

// separator returns one of a few discrete variables that together cut the part most evenly in
// two, or −1. They are a level of a breadth-first search from one end.
func (p *part) separator() int {
	levels := p.levelsFromAnEnd(p.links())
	best, cost, before := -1, len(p.Q), 0
	for _, level := range levels {
		after := len(p.Q) - before - len(level)
		continuous := slices.ContainsFunc(level, func(j int) bool { return !p.grids[j].Discrete() })
		// Of two cuts that are about as even, the narrower wins: it may be what is left of one begun.
		if c := max(before, after) + (len(level)-1)*len(p.Q)/(4*widestSeparator); min(before, after) > 0 && len(level) <= widestSeparator && !continuous && c < cost {
			best, cost = level[0], c
		}
		before += len(level)
	}
	return best
}

// links lists the neighbours of each variable, and then of each row.
func (p *part) links() [][]int {
	n := len(p.Q)
	links := make([][]int, n+len(p.slack))
	join := func(a, b int) { links[a], links[b] = append(links[a], b), append(links[b], a) }
	for e, i := range p.P.Row {
		if j := p.P.Column[e]; i != j {
			join(i, j)
		}
	}
	for e, r := range p.A.Row {
		join(n+r, p.A.Column[e])
	}
	return links
}

func (p *part) levelsFromAnEnd(links [][]int) [][]int {
	from := p.levels(links, 0)
	return p.levels(links, from[len(from)-1][0])
}

// levels groups the variables by their distance from one of them.
func (p *part) levels(links [][]int, from int) (levels [][]int) {
	seen, order := make([]bool, len(links)), make([]int, 0, len(p.Q))
	var visit func(v int)
	visit = func(v int) {
		if seen[v] {
			return
		}
		if seen[v] = true; v < len(p.Q) {
			order = append(order, v)
			return
		}
		for _, j := range links[v] {
			visit(j)
		}
	}
	visit(from)
	for first := 0; first < len(order); {
		level := order[first:]
		levels, first = append(levels, level), len(order)
		for _, j := range level {
			for _, v := range links[j] {
				visit(v)
			}
		}
	}
	return levels
}
