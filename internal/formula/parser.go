package formula

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Pi is the one name that formulas keep for themselves.
const Pi = "pi"

// Locator appends the positions in x of a reference, such as "y", "x[3]", "x[2:5]",
// "amp.gain" or "*.cost". It says whether that is a vector, even if of one entry.
type Locator func(positions []int, reference string) (_ []int, vector bool, err error)

// Parse compiles a formula. It calls locate for each reference, in order.
func Parse(source string, locate Locator) (*Formula, error) {
	p := newParser(source, locate)
	p.sum()
	return p.finish()
}

// ParseConstraint reads two sides joined by a relation, which is "=", "<=" or ">=".
// The formula is the left side less the right.
func ParseConstraint(source string, locate Locator) (f *Formula, relation string, err error) {
	p := newParser(source, locate)
	p.sum()
	isRelation := func() bool { return p.token.text == "=" || p.token.text == "<=" || p.token.text == ">=" }
	if !isRelation() {
		p.unexpected(`"=", "<=" or ">="`)
	}
	joint := p.advance()
	p.sum()
	p.emit(opSubtract, joint.at)
	if isRelation() {
		p.fail(p.token.at, "a constraint has one relation: write a range as two constraints")
	}
	f, err = p.finish()
	return f, joint.text, err
}

// parser descends the grammar and emits postfix code. After its first error it
// sees only the end of the source, so that the descent needs no error paths.
//
//	sum       = product {("+" | "-") product}
//	product   = signed {("*" | "/") signed}
//	signed    = ("+" | "-") signed | atom ["^" signed]
//	atom      = number | reference | name "(" sum {"," sum} ")" | "(" sum ")"
//	          | "if" "(" sum comparison sum "," sum "," sum ")"
//	reference = [(name | "*") "."] name ["[" (digits | [digits] ":" [digits]) "]"]
type parser struct {
	source string
	locate Locator
	token  token
	next   int
	err    error

	formula Formula
	// shapes has those of the values that the code so far leaves on its stack.
	shapes    []shape
	positions []int
	nesting   int
}

func newParser(source string, locate Locator) *parser {
	p := &parser{source: source, locate: locate}
	if p.advance(); p.token.kind == endToken {
		p.err = errors.New("the formula is empty")
	}
	return p
}

// advance moves on, and returns the token that it leaves.
func (p *parser) advance() token {
	left := p.token
	if p.err == nil {
		p.token, p.next = scan(p.source, p.next)
	}
	return left
}

func (p *parser) accept(symbol string) bool {
	if p.token.text != symbol {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(strconv.Quote(symbol))
	}
}

func (p *parser) finish() (*Formula, error) {
	if p.token.kind != endToken {
		p.unexpected("an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	f := p.formula // A copy, so that the parser can be collected.
	f.shape = p.shapes[0]
	return &f, nil
}

func (p *parser) unexpected(want string) {
	if p.token.kind == endToken {
		p.fail(p.token.at, "expected %s at the end", want)
		return
	}
	p.fail(p.token.at, "expected %s but found %q", want, p.token.text)
}

// fail records the first error, with the source around offset at.
func (p *parser) fail(at int, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s, in %q", fmt.Sprintf(format, args...), excerpt(p.source, at))
		p.token = token{}
	}
}

func excerpt(source string, at int) string {
	from, to := max(at-reach, 0), min(at+reach, len(source))
	s := strings.Join(strings.Fields(strings.ToValidUTF8(source[from:to], "")), " ")
	if from > 0 {
		s = "…" + s
	}
	if to < len(source) {
		s += "…"
	}
	return s
}

func (p *parser) sum() { p.chain((*parser).product, "+", opAdd, "-", opSubtract) }

func (p *parser) product() {
	p.chain((*parser).signed, "*", opMultiply, "/", opDivide)
	if t := p.token; t.kind == numberToken || t.kind == nameToken || t.text == "(" {
		p.fail(t.at, "expected an operator but found %q (a product needs its *, as in 2*x)", t.text)
	}
}

// chain parses operands joined by two operators that group to the left.
func (p *parser) chain(operand func(*parser), symbol string, op operation, inverseSymbol string, inverse operation) {
	operand(p)
	for {
		switch at := p.token.at; {
		case p.accept(symbol):
			operand(p)
			p.emit(op, at)
		case p.accept(inverseSymbol):
			operand(p)
			p.emit(inverse, at)
		default:
			return
		}
	}
}

func (p *parser) signed() {
	if p.nesting++; p.nesting > MaxNesting {
		p.fail(p.token.at, "the formula nests more than %d deep", MaxNesting)
	}
	switch at := p.token.at; {
	case p.accept("+"):
		p.signed()
	case p.accept("-"):
		p.signed()
		p.emit(opNegate, at)
	default:
		p.atom()
		if at = p.token.at; p.accept("^") {
			p.signed()
			p.emit(opPower, at)
		}
	}
	p.nesting--
}

func (p *parser) atom() {
	switch {
	case p.token.kind == numberToken:
		t := p.advance()
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			p.fail(t.at, "the number is too large")
		}
		p.emitConstant(value)
	case p.token.kind == nameToken:
		switch name := p.advance(); {
		case p.accept("("):
			p.call(name)
		case name.text == Pi:
			p.emitConstant(math.Pi)
		default:
			p.reference(name)
		}
	case p.accept("("):
		p.sum()
		p.expect(")")
	default:
		p.unexpected(`a number, a name or "("`)
	}
}

func (p *parser) reference(name token) {
	reference := name.text
	if p.accept("[") {
		inside := p.index()
		if p.accept(":") {
			inside += ":" + p.index()
		} else if inside == "" {
			p.unexpected("an index, counted from 0,")
		}
		reference += "[" + inside + "]"
		p.expect("]")
	}
	if p.err != nil {
		return
	}
	positions, vector, err := p.locate(p.positions[:0], reference)
	switch {
	case err != nil && reference == "e":
		p.fail(name.at, "%v (for Euler's number, write exp(x) in place of e^x)", err)
	case err != nil:
		p.fail(name.at, "%v", err)
	default:
		p.positions = positions
		p.emitLoads(positions, vector, name.at)
	}
}

// index returns "" if none comes next.
func (p *parser) index() string {
	if p.token.kind != numberToken {
		return ""
	}
	if digits(p.token.text) < len(p.token.text) {
		p.unexpected("an index, counted from 0,")
	}
	return p.advance().text
}
