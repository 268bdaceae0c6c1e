package admm

import (
	"cmp"
	"math"
)

// Parameters are those of Algorithm 3. A zero field takes the paper's value.
type Parameters struct {
	Beta                   float64
	Omega, Gamma           float64
	C1, C2, C4, A1, A2, A4 float64
	LambdaBound            float64
}

func (p Parameters) withDefaults() Parameters {
	return Parameters{
		Beta: cmp.Or(p.Beta, paperBeta), Omega: cmp.Or(p.Omega, paperOmega), Gamma: cmp.Or(p.Gamma, paperGamma),
		C1: cmp.Or(p.C1, paperC), C2: cmp.Or(p.C2, paperC), C4: cmp.Or(p.C4, paperC),
		A1: cmp.Or(p.A1, paperA), A2: cmp.Or(p.A2, paperA), A4: cmp.Or(p.A4, paperA4),
		LambdaBound: cmp.Or(p.LambdaBound, lambdaBound),
	}
}

// schedule is the paper's sequences of tolerances, and its two tests. The four
// final tolerances are equal, so ε₃ᵏ and ε₄ᵏ are both ε₁ᵏ.
type schedule struct {
	Parameters
	final        float64
	outer        int     // k
	lastEpsilon1 float64 // ε₁ᵏʳ of the previous round
}

func (s *schedule) epsilon1() float64 { return max(s.C1/math.Pow(s.A1, float64(s.outer)), s.final) }
func (s *schedule) epsilon2() float64 { return max(s.C2/math.Pow(s.A2, float64(s.outer)), s.final) }

// radius returns ε₄ᵏʳ. The paper makes it from this round's ε₁ᵏʳ, which is known
// only after the agents have used it.
func (s *schedule) radius() float64 {
	return min(max(s.C4*math.Pow(s.lastEpsilon1, s.A4), s.epsilon1()), math.MaxFloat64)
}

func (s *schedule) innerTestMet(r residuals) bool {
	return max(r.epsilon1, r.epsilon3, s.radius()) <= s.epsilon1() && r.epsilon2 <= s.epsilon2()
}

// outerTestMet leaves the slack out of the residual. It asks for ε₄ᵏ ≤ ε₄, where
// the paper's ε₄ᵏ < ε₄ can never hold.
func (s *schedule) outerTestMet(r residuals) bool {
	return max(r.epsilon1, r.epsilon2, r.gap, s.epsilon1()) <= s.final
}
