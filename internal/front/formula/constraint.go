package formula

import (
	"github.com/parley-opt/parley/problem"
)

var relations = map[string]problem.Relation{"=": problem.Equal, "<=": problem.AtMost, ">=": problem.AtLeast}

// ParseConstraint reads two linear sides joined by =, <= or >=, and moves the
// variables to the left and the constants to the right. The result has no name,
// and a term for each use of a variable.
func ParseConstraint(source string) (problem.Constraint, error) {
	var c problem.Constraint
	p := newParser(source, func(reference string) (int, error) {
		c.Terms = append(c.Terms, problem.Term{Coefficient: 1, Variable: reference})
		return len(c.Terms) - 1, nil
	})
	p.sum()
	relation, found := relations[p.token.text]
	if !found {
		p.unexpected(`"=", "<=" or ">="`)
	}
	at := p.advance().at
	p.sum()
	p.emit(opSubtract, at, 0)
	if _, found := relations[p.token.text]; found {
		p.fail(p.token.at, "a constraint has one relation: write a range as two constraints")
	}
	p.expectEnd()
	constant := p.expand(c.Terms)
	if p.err != nil {
		return problem.Constraint{}, p.err
	}
	c.Relation, c.RHS = relation, 0-constant // Unlike -constant, never -0.
	return c, nil
}

// affine stands for constant + scale·Σ terms[from:to]. Postfix order keeps the
// terms of a subexpression together, and putting off the scale until the next
// sum keeps a chain of factors from visiting them again and again.
type affine struct {
	constant, scale float64
	from, to        int
}

func (a affine) varies() bool { return a.to > a.from }

// expand runs the code on affine values. It leaves each term's coefficient in
// terms, and returns the constant.
func (p *parser) expand(terms []problem.Term) float64 {
	var stack []affine
	loaded := 0
	for _, in := range p.code {
		if p.err != nil {
			return 0
		}
		rest := len(stack) - in.op.operands()
		result := affine{constant: in.value, scale: 1, from: loaded, to: loaded}
		switch {
		case in.op == opLoad:
			loaded++
			result.to = loaded
		case in.op.operands() == 1:
			result = p.expandUnary(in, stack[rest])
		case in.op.operands() == 2:
			result = p.expandBinary(in, stack[rest], stack[rest+1], terms)
		}
		stack = append(stack[:rest], result)
	}
	return stack[0].constant
}

func (p *parser) expandUnary(in instruction, a affine) affine {
	if in.op != opNegate && a.varies() {
		p.fail(int(in.at), "not linear: it applies a function to a variable")
	}
	a.constant, a.scale = unary(in.op, a.constant), -a.scale
	return a
}

func (p *parser) expandBinary(in instruction, a, b affine, terms []problem.Term) affine {
	result := affine{constant: binary(in.op, a.constant, b.constant), scale: 1, from: a.from, to: b.to}
	switch {
	case !result.varies():
	case in.op == opAdd || in.op == opSubtract:
		scaleTerms(terms[a.from:a.to], a.scale)
		scaleTerms(terms[b.from:b.to], binary(in.op, 0, b.scale))
	case in.op == opMultiply && !a.varies():
		result.scale = a.constant * b.scale
	case (in.op == opMultiply || in.op == opDivide) && !b.varies():
		result.scale = binary(in.op, a.scale, b.constant)
	case in.op == opMultiply:
		p.fail(int(in.at), "not linear: it multiplies variables")
	case in.op == opDivide:
		p.fail(int(in.at), "not linear: it divides by a variable")
	case in.op == opPower:
		p.fail(int(in.at), "not linear: it has a variable in a power")
	default:
		p.fail(int(in.at), "not linear: it applies a function to a variable")
	}
	return result
}

func scaleTerms(terms []problem.Term, scale float64) {
	if scale == 1 {
		return
	}
	for i := range terms {
		terms[i].Coefficient *= scale
	}
}
