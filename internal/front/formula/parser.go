package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/spelling"
)

// Pi is the one name that formulas keep for themselves.
const Pi = "pi"

// Locator gives the position in x of a reference such as "y" or "x[3]".
type Locator func(reference string) (int, error)

// Parse compiles a formula. It calls locate for each reference, in order.
func Parse(source string, locate Locator) (*Formula, error) {
	p := newParser(source, locate)
	p.sum()
	p.expectEnd()
	if p.err != nil {
		return nil, p.err
	}
	return &Formula{code: p.code, depth: p.deepest}, nil
}

// parser descends the grammar and emits postfix code. After its first error it
// sees only the end of the source, so that the descent needs no error paths.
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom ["^" signed]
//	atom    = number | name ["[" digits "]"] | name "(" sum {"," sum} ")" | "(" sum ")"
type parser struct {
	source string
	locate Locator
	token  token
	next   int
	err    error

	code                    []instruction
	nesting, depth, deepest int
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

func (p *parser) expectEnd() {
	if p.token.kind != endToken {
		p.unexpected("an operator")
	}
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

func (p *parser) emit(op operation, at int, value float64) {
	p.code = append(p.code, instruction{op: op, at: int32(at), value: value})
	p.depth += 1 - op.operands()
	p.deepest = max(p.deepest, p.depth)
}

func (p *parser) sum() { p.chain((*parser).product, "+", opAdd, "-", opSubtract) }

func (p *parser) product() { p.chain((*parser).signed, "*", opMultiply, "/", opDivide) }

// chain parses operands joined by two operators that group to the left.
func (p *parser) chain(operand func(*parser), symbol string, op operation, inverseSymbol string, inverse operation) {
	operand(p)
	for {
		switch at := p.token.at; {
		case p.accept(symbol):
			operand(p)
			p.emit(op, at, 0)
		case p.accept(inverseSymbol):
			operand(p)
			p.emit(inverse, at, 0)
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
		p.emit(opNegate, at, 0)
	default:
		p.atom()
		if at = p.token.at; p.accept("^") {
			p.signed()
			p.emit(opPower, at, 0)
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
		p.emit(opConstant, t.at, value)
	case p.token.kind == nameToken:
		switch name := p.advance(); {
		case p.accept("("):
			p.call(name)
		case name.text == Pi:
			p.emit(opConstant, name.at, math.Pi)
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

func (p *parser) call(name token) {
	op, known := functions[name.text]
	if !known {
		p.fail(name.at, "%q is not a function%s", name.text, functionHint(name.text))
		return
	}
	p.sum()
	arguments := 1
	for ; p.accept(","); arguments++ {
		p.sum()
		p.emit(op, name.at, 0)
	}
	p.expect(")")
	switch {
	case op.operands() == 2 && arguments == 1:
		p.fail(name.at, "%s takes two arguments or more", name.text)
	case op.operands() == 1 && arguments > 1:
		p.fail(name.at, "%s takes one argument", name.text)
	case op.operands() == 1:
		p.emit(op, name.at, 0)
	}
}

func functionHint(name string) string {
	if hint := spelling.Hint(name, maps.Keys(functions)); hint != "" {
		return hint
	}
	return " (there are abs, min, max, sqrt, exp, log, sin, cos, tan and tanh)"
}

func (p *parser) reference(name token) {
	reference := name.text
	if p.accept("[") {
		if p.token.kind != numberToken || digits(p.token.text) < len(p.token.text) {
			p.unexpected("an index, counted from 0,")
		}
		reference += "[" + p.advance().text + "]"
		p.expect("]")
	}
	if p.err != nil {
		return
	}
	position, err := p.locate(reference)
	if err != nil {
		p.fail(name.at, "%v", err)
	}
	p.emit(opLoad, position, 0)
}
