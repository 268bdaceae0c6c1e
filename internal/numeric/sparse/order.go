package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/halt"
)

// minimumDegree returns a fill-reducing elimination order, by the approximate
// minimum degree method of Amestoy, Davis and Duff. Dense rows go last, since
// keeping their degrees would take quadratic time.
func minimumDegree(n int, row, column []int, watch *halt.Watch) []int32 {
	g := newGraph(n, row, column)
	dense := g.removeDense()
	for i := int32(n) - 1; i >= 0; i-- {
		if v := &g.nodes[i]; v.weight > 0 {
			v.degree = int32(len(v.links))
			g.enqueue(i)
		}
	}
	for len(g.order) < n-len(dense) {
		for g.queue[g.lowest] == none {
			g.lowest++
		}
		g.eliminate(g.queue[g.lowest])
		watch.Spend(relinkCost * len(g.clique))
	}
	return append(g.order, dense...)
}

const none = -1

// graph is a quotient graph: an eliminated variable becomes an element, which
// stands for the clique of its neighbours.
type graph struct {
	nodes  []node
	queue  []int32 // the first variable of each degree
	lowest int32   // no variable has a lower degree
	order  []int32
	stamp  int
	clique []int32
}

type node struct {
	// links holds a variable's elements and neighbours, or an element's variables.
	links []int32
	// weight counts the variables merged in this one. It is zero once it is gone.
	weight int32
	// degree bounds the weight of a variable's neighbours, and is that of an element's variables.
	degree int32
	// outside is the weight of an element's variables that are not in the pivot's clique.
	outside        int32
	previous, next int32 // in the queue
	twin, lastTwin int32 // the list of merged variables
	hash           uint32
	isElement      bool
	mark           int
}

func newGraph(n int, row, column []int) *graph {
	g := &graph{nodes: make([]node, n), queue: slices.Repeat([]int32{none}, n+1), order: make([]int32, 0, n)}
	count := make([]int, n)
	total := 0
	for e, i := range row {
		if j := column[e]; i != j {
			count[i]++
			count[j]++
			total += 2
		}
	}
	room := make([]int32, total)
	for i, c := range count {
		g.nodes[i] = node{links: room[:0:c], weight: 1, twin: none, lastTwin: int32(i)}
		room = room[c:]
	}
	for e, i := range row {
		if j := column[e]; i != j {
			g.nodes[i].links = append(g.nodes[i].links, int32(j))
			g.nodes[j].links = append(g.nodes[j].links, int32(i))
		}
	}
	for i := range g.nodes {
		g.stamp++
		g.nodes[i].links = slices.DeleteFunc(g.nodes[i].links, func(j int32) bool { return !g.visit(j) })
	}
	return g
}

// visit marks node i, and reports whether it was unmarked under this stamp.
func (g *graph) visit(i int32) bool {
	fresh := g.nodes[i].mark != g.stamp
	g.nodes[i].mark = g.stamp
	return fresh
}

func (g *graph) removeDense() (dense []int32) {
	limit := int(10 * math.Sqrt(float64(len(g.nodes))))
	for i := range g.nodes {
		if v := &g.nodes[i]; len(v.links) > limit {
			v.weight = 0
			dense = append(dense, int32(i))
		}
	}
	return dense
}

func (g *graph) enqueue(i int32) {
	v := &g.nodes[i]
	v.previous, v.next = none, g.queue[v.degree]
	if v.next != none {
		g.nodes[v.next].previous = i
	}
	g.queue[v.degree] = i
	g.lowest = min(g.lowest, v.degree)
}

func (g *graph) dequeue(i int32) {
	v := &g.nodes[i]
	if v.next != none {
		g.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		g.nodes[v.previous].next = v.next
	} else {
		g.queue[v.degree] = v.next
	}
}

// eliminate orders variable p next, and makes it an element.
func (g *graph) eliminate(p int32) {
	g.dequeue(p)
	for i := p; i != none; i = g.nodes[i].twin {
		g.order = append(g.order, i)
	}
	g.formElement(p)
	g.weighElements()
	for _, i := range g.clique {
		g.relink(i, p)
	}
	g.mergeTwins()
	remaining := int32(len(g.nodes) - len(g.order))
	for _, i := range g.clique {
		if v := &g.nodes[i]; v.weight > 0 {
			v.degree = min(v.degree+g.nodes[p].degree, remaining) - v.weight
			g.enqueue(i)
		}
	}
}

// formElement gathers p's clique, and absorbs the elements that p belonged to.
func (g *graph) formElement(p int32) {
	pivot := &g.nodes[p]
	pivot.weight, pivot.degree = 0, 0
	g.stamp++
	g.clique = g.clique[:0]
	gather := func(i int32) {
		if g.nodes[i].weight > 0 && g.visit(i) {
			g.dequeue(i)
			g.clique = append(g.clique, i)
			pivot.degree += g.nodes[i].weight
		}
	}
	for _, e := range pivot.links {
		gather(e)
		if element := &g.nodes[e]; element.isElement {
			for _, i := range element.links {
				gather(i)
			}
			element.isElement, element.links = false, nil
		}
	}
	pivot.links = append(pivot.links[:0], g.clique...)
}

// weighElements sets outside for each element that meets the clique.
func (g *graph) weighElements() {
	for _, i := range g.clique {
		for _, e := range g.nodes[i].links {
			if element := &g.nodes[e]; element.isElement {
				if g.visit(e) {
					element.outside = element.degree
				}
				element.outside -= g.nodes[i].weight
			}
		}
	}
}

// relink replaces those of i's links that element p covers with p, and leaves
// in degree a bound on the weight of i's neighbours outside p.
func (g *graph) relink(i, p int32) {
	v := &g.nodes[i]
	kept, degree := v.links[:0], 0
	v.hash = 0
	for _, j := range v.links {
		switch w := &g.nodes[j]; {
		case w.isElement && w.outside > 0:
			degree += int(w.outside)
		case w.weight > 0 && w.mark != g.stamp:
			degree += int(w.weight)
		default:
			w.isElement = j == p
			continue
		}
		kept = append(kept, j)
		v.hash += uint32(j)
	}
	g.nodes[p].isElement, g.nodes[p].outside = true, 0
	v.links = append(v.links[:len(kept)], p)
	v.degree = int32(min(degree, int(v.degree)))
}

// mergeTwins merges the clique's variables that have the same links.
func (g *graph) mergeTwins() {
	slices.SortFunc(g.clique, func(i, j int32) int {
		return cmp.Or(cmp.Compare(g.nodes[i].hash, g.nodes[j].hash), cmp.Compare(i, j))
	})
	for at, i := range g.clique {
		v := &g.nodes[i]
		for _, j := range g.clique[at+1:] {
			w := &g.nodes[j]
			if v.weight == 0 || w.hash != v.hash {
				break
			}
			if w.weight > 0 && g.sameLinks(v, w) {
				g.nodes[v.lastTwin].twin, v.lastTwin = j, w.lastTwin
				v.weight, w.weight = v.weight+w.weight, 0
			}
		}
	}
}

func (g *graph) sameLinks(v, w *node) bool {
	g.stamp++
	for _, i := range v.links {
		g.visit(i)
	}
	return len(v.links) == len(w.links) && !slices.ContainsFunc(w.links, g.visit)
}
