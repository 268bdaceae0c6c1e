package testproblems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/problem"
)

// Kind is a way in which real black boxes mislead a solver.
type Kind string

// The kinds.
const (
	// Cliff adds a constant from 100 to 1e6 beyond a plane, or outside a ball.
	Cliff Kind = "cliff"
	// Penalty adds 1e4 to 1e8 times the distance beyond such an edge, or its square.
	Penalty Kind = "penalty"
	// Failing has no value beyond such an edge.
	Failing Kind = "failing"
	// Stairs truncates some inputs, to steps from 1e-3 to 1.
	Stairs Kind = "stairs"
	// Units has starts and answers from 1e-18 to 1e9, and tiny starts that say nothing of the unit.
	Units Kind = "units"
	// Plateau starts some variables on a stretch where they change nothing.
	Plateau Kind = "plateau"
	// NoEffect has variables that change nothing anywhere.
	NoEffect Kind = "no-effect"
)

// Kinds lists every Kind.
func Kinds() []Kind { return []Kind{Cliff, Penalty, Failing, Stairs, Units, Plateau, NoEffect} }

// Awkward returns a random problem of one kind, in 1 to 6 variables and 1 to 4 blocks.
// Some have bounds, a row or kinks. The start is feasible, and has a value.
//
// It is a convex sum with a KKT point at Answer, which the kind then disguises. From
// every feasible point that is no worse than the start, a path that never rises leads to
// Answer. So a success above Best is false. That holds of worse points too, except beyond
// a cliff with the answer on its edge: the sum has a second minimum there, above the start.
func Awkward(kind Kind, seed uint64) Case {
	a := drawAwkward(kind, seed)
	source := fmt.Sprintf("%d variables, %d blocks: %s", len(a.inputs), len(a.parts), strings.Join(a.features, ", "))
	return a.frame.show(fmt.Sprintf("%s-%d", kind, seed), source, a.model)
}

// awkward is such a problem under construction.
type awkward struct {
	generator
	frame  frame
	inputs []input
	parts  []*part
	// away leads from the answer to the start. Bounds, rows and edges are laid to suit it.
	away []float64
}

func drawAwkward(kind Kind, seed uint64) *awkward {
	stream := slices.Index(Kinds(), kind)
	if stream < 0 {
		panic("no such kind of problem: " + kind)
	}
	a := &awkward{generator: generator{Rand: rand.New(rand.NewPCG(seed, uint64(1+stream)))}}
	a.drawVariables(kind)
	a.drawParts()
	a.drawLimits()
	a.drawRow()
	if kind == Cliff || kind == Penalty || kind == Failing {
		a.drawEdge(kind)
	}
	a.assemble()
	for a.model.onEdge && kind == Cliff && a.model.value(a.start())-a.model.best > lowestCliff/2 {
		floats.Scale(0.5, a.away)
	}
	a.frame = identity(a.model.from(a.start()...))
	if kind == Units {
		a.drawUnits()
	}
	return a
}

func (a *awkward) start() []float64 {
	return floats.AddTo(make([]float64, len(a.away)), a.model.answer, a.away)
}

func (a *awkward) drawVariables(kind Kind) {
	n := 1 + a.IntN(6)
	if kind == NoEffect {
		n = max(n, 2)
	}
	a.model, a.slope = newModel(n), make([]float64, n)
	a.model.size, a.model.nonsmooth = float64(n), kind != Units && kind != NoEffect
	for range n {
		a.inputs = append(a.inputs, input{answer: a.sign() * a.uniform(1, 3)})
		a.away = append(a.away, a.sign()*a.uniform(0.3, 3))
	}
	for count, k := range a.pick(1 + a.IntN(n)) {
		switch {
		case kind == Stairs:
			a.drawStair(k)
		case kind == Plateau:
			a.drawShelf(k)
		case kind == NoEffect && count < n-1:
			a.inputs[k].idle, a.model.variables[k].idle = true, true
		}
	}
	for _, in := range a.inputs {
		a.model.answer = append(a.model.answer, in.answer)
	}
}

func (a *awkward) drawStair(k int) {
	in := &a.inputs[k]
	if in.step = 1; !a.feature(0.5, "whole steps") {
		in.step = a.decades(-3, 0)
	}
	in.answer = in.step * (math.Floor(in.answer/in.step) + 0.5)
	a.away[k] *= 1 + 3*in.step
	// The smooth minimum lies off the lattice, but nearest to the answer's stair.
	a.slope[k] = a.uniform(-0.4, 0.4) * leastCurvature * in.step
}

func (a *awkward) drawShelf(k int) {
	in := &a.inputs[k]
	in.side, in.from, in.length = math.Copysign(1, a.away[k]), a.uniform(0.3, 2), a.decades(0, 1.5)
	a.away[k] = in.side * (in.from + in.length*a.uniform(0.1, 0.9))
	switch {
	case a.feature(0.4, "endless plateau"):
		in.length = inf
	case a.feature(0.2, "flat bottom"):
		a.away[k] -= in.side * in.from
		in.from = 0
	default:
		a.note("shelf")
	}
}

// drawParts deals the variables to blocks, each of which shares one with the block before.
func (a *awkward) drawParts() {
	n, count := len(a.inputs), 1
	if a.chance(0.6) {
		count = 2 + a.IntN(3)
	}
	groups := make([][]int, count)
	for place, k := range a.Perm(n) {
		groups[place%count] = append(groups[place%count], k)
	}
	kinked := a.feature(0.25, "kinks")
	a.model.unhinted = !kinked || !a.feature(0.5, "declared nonsmooth")
	a.model.nonsmooth = a.model.nonsmooth || kinked
	for i := range groups {
		if i > 0 {
			groups[i] = append(groups[i], groups[i-1][a.IntN(len(groups[i-1]))])
		}
		slices.Sort(groups[i])
		a.parts = append(a.parts, a.drawPart(groups[i], kinked))
	}
}

func (a *awkward) drawPart(uses []int, kinked bool) *part {
	p := &part{uses: uses, constant: a.uniform(-1, 3), slope: make([]float64, len(uses))}
	for j, k := range uses {
		p.inputs = append(p.inputs, a.inputs[k])
		axis := make([]float64, len(uses))
		axis[j] = 1
		p.ridges = append(p.ridges, ridge{square, leastCurvature * a.decades(0, 0.7), axis})
	}
	shapes := []shape{square, shape(a.IntN(int(kink)))}
	if kinked {
		shapes = append(shapes, kink)
	}
	for _, s := range shapes {
		across := make([]float64, len(uses))
		for j, in := range p.inputs {
			if in.step == 0 { // Coupled stairs would have minima of their own.
				across[j] = a.coefficient()
			}
		}
		p.ridges = append(p.ridges, ridge{s, a.uniform(0.2, 1), across})
	}
	return p
}

func (a *awkward) drawLimits() {
	if !a.feature(0.35, "bounds") {
		return
	}
	for k, in := range a.inputs {
		side := math.Copysign(1, a.away[k])
		behind, ahead := in.answer-side*a.uniform(0.5, 4), in.answer+a.away[k]+side*a.uniform(0.1, 4)
		if in.plain() && a.feature(0.3, "active bound") {
			behind = in.answer
			a.slope[k] += side * a.uniform(0.2, 2)
		}
		if a.chance(0.3) {
			ahead = side * inf
		}
		a.model.variables[k].lower, a.model.variables[k].upper = min(behind, ahead), max(behind, ahead)
	}
}

func (a *awkward) drawRow() {
	var uses []int
	for k, in := range a.inputs {
		if in.plain() {
			uses = append(uses, k)
		}
	}
	if len(uses) < 2 || !a.chance(0.3) {
		return
	}
	normal, away := a.drawNormal(uses)
	r, room, multiplier := row{make([]float64, len(a.inputs)), problem.AtMost, 0}, 0.0, a.uniform(0.2, 2)
	switch {
	case a.feature(0.3, "slack row"):
		room, multiplier = a.uniform(0.2, 2), 0
	case a.feature(0.4, "equality"):
		r.relation = problem.Equal
		floats.AddScaled(normal, -floats.Dot(normal, away)/floats.Dot(away, away), away)
		floats.Scale(1/floats.Norm(normal, 2), normal)
	default:
		a.note("active row")
	}
	for j, k := range uses {
		r.coefficients[k] = normal[j]
		a.slope[k] -= multiplier * normal[j]
	}
	r.rhs = floats.Dot(r.coefficients, a.model.answer) + room
	a.model.rows = append(a.model.rows, r)
}

// drawNormal returns a unit vector in some variables that points well away from the
// start, so that what it bounds is no sliver. It also returns their part of a.away.
func (a *awkward) drawNormal(uses []int) (normal, away []float64) {
	normal, away = make([]float64, len(uses)), (&formula{uses: uses}).gather(a.away)
	for floats.Dot(normal, away) > -0.3*floats.Norm(away, 2) {
		for j := range normal {
			normal[j] = a.coefficient()
		}
		floats.Scale(1/floats.Norm(normal, 2), normal)
	}
	return normal, away
}

func (a *awkward) drawEdge(kind Kind) {
	p := a.parts[a.IntN(len(a.parts))]
	normal, away := a.drawNormal(p.uses)
	e := &edge{kind: kind, normal: normal}
	p.edge, a.model.onEdge = e, a.feature(0.7, "answer on the edge")
	depth := -floats.Dot(normal, away)
	if a.feature(0.5, "ball") {
		e.bend = a.uniform(0.2, 0.9) * depth / floats.Dot(away, away) // which keeps the start inside
	}
	if kind == Cliff {
		e.height = lowestCliff * math.Pow(10, float64(a.IntN(5)))
	}
	if kind == Penalty {
		e.height, e.squared = a.decades(4, 8), a.feature(0.4, "squared")
	}
	if (kind == Penalty || kind == Cliff && !a.model.onEdge) && a.feature(0.3, "start beyond the edge") {
		floats.Scale(-1, normal)
	}
	if !a.model.onEdge {
		e.atAnswer = -depth * a.decades(-2, -0.1)
		return
	}
	multiplier := a.uniform(0.2, 2)
	if e.squared {
		e.atAnswer = multiplier / (2 * e.height)
	}
	for j, k := range p.uses {
		a.slope[k] -= multiplier * normal[j]
	}
}

// assemble gives each variable's slope to one block, and the blocks to the model.
func (a *awkward) assemble() {
	for k, slope := range a.slope {
		for _, i := range a.Perm(len(a.parts)) {
			if j := slices.Index(a.parts[i].uses, k); j >= 0 {
				a.parts[i].slope[j] = slope
				break
			}
		}
	}
	for _, p := range a.parts {
		a.model.blocks = append(a.model.blocks, formula{text: p.String(), expr: p, uses: p.uses})
	}
	a.model.best = a.model.value(a.model.answer)
}

func (a *awkward) drawUnits() {
	for k, v := range a.model.variables {
		// A start that has moved could break a row.
		if len(a.model.rows) == 0 && v.lower <= 0 && v.upper > 1e-6 && a.feature(0.25, "tiny start") {
			a.frame.starts[k] = a.decades(-18, -6)
		} else if !a.chance(0.2) {
			a.frame.units[k] = math.Pow(10, float64(a.IntN(28)-18))
		}
	}
}
