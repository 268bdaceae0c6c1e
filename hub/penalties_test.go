package hub_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
)

// penalised draws a convex problem of hinges and parabolas. It draws the answer
// and each hinge's subgradient there first, and centres the parabolas to cancel them.
func penalised(seed uint64) (w worked, hinges int) {
	r := rand.New(rand.NewPCG(seed, 0))
	pick := func(choices ...float64) float64 { return choices[r.IntN(len(choices))] }
	n := 1 + r.IntN(5)
	answer, slope, scaled := make([]float64, n), make([]float64, n), make([]string, n)
	var variables, blocks []string
	for j := range n {
		unit := pick(0.1, 1, 1, 100)
		answer[j], scaled[j] = float64(r.IntN(21)-10)/2, fmt.Sprintf("x%d/%g", j, unit)
		variables = append(variables, fmt.Sprintf("x%d: {start: %g}", j, unit*pick(0, 0, -6, 3)))
	}
	hinges = n + r.IntN(2*n)
	for range hinges {
		weight, height := pick(1, 5, 20, 100), pick(-2.5, -0.5, 0, 0, 1.5)
		var subgradient float64
		switch {
		case height > 0:
			weight, subgradient = 1, 1
			w.least += height
		case height == 0:
			subgradient = r.Float64() * min(weight, 3)
		}
		var terms string
		for _, j := range r.Perm(n)[:1+r.IntN(min(n, 3))] {
			factor := pick(-3, -2, -1, 1, 2, 3)
			terms += fmt.Sprintf("%+g*%s", factor, scaled[j])
			height -= factor * answer[j]
			slope[j] += factor * subgradient
		}
		blocks = append(blocks, fmt.Sprintf("%g*max(0, %g%s)", weight, height, terms))
	}
	for j := range n {
		weight := pick(0.5, 1, 4)
		shift := slope[j] / weight / 2
		w.least += weight * shift * shift
		blocks = append(blocks, fmt.Sprintf("%g*(%s%+g)^2", weight, scaled[j], -answer[j]-shift))
	}
	w.variables, w.blocks, w.gap = strings.Join(variables, ", "), strings.Join(blocks, "; "), 1e-4*max(w.least, 1)
	return w, hinges
}

// Every other problem declares its kinks.
func TestGeneratedPenaltyProblems(t *testing.T) {
	var s score
	for seed := range uint64(*generated) {
		w, hinges := penalised(seed)
		p := w.problem(t)
		for i := range hinges {
			p.Blocks[i].Nonsmooth = seed%2 == 0
		}
		r := solve(t, p, hub.Config{MaxEvals: 10_000})
		gap := r.Objective - w.least
		s.count(r, gap <= w.gap)
		if r.Status.Success() && gap > w.gap || gap < -1e-9*max(w.least, 1) {
			t.Errorf("seed %d: %s, %.2g above the least value of %s from %s", seed, r.Status, gap, w.blocks, w.variables)
		}
	}
	s.expect(t, 0.98)
}
