package formula

import (
	"maps"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/text/spelling"
)

// functions gives each its operation. Those that call treats apart have the one that ends them.
var functions = map[string]operation{
	"abs": opAbs, "sign": opSign, "sqrt": opSqrt, "exp": opExp, "log": opLog, "log10": opLog10,
	"sin": opSin, "cos": opCos, "tan": opTan, "asin": opAsin, "acos": opAcos, "atan": opAtan, "atan2": opAtan2,
	"sinh": opSinh, "cosh": opCosh, "tanh": opTanh,
	"min": opMin, "max": opMax, "sum": opSum, "sumsq": opSum, "if": opIfLess,
}

var comparisons = map[string]operation{
	"<": opIfLess, "<=": opIfAtMost, ">": opIfGreater, ">=": opIfAtLeast, "=": opIfEqual, "!=": opIfUnequal,
}

// call parses what follows a function's name and its "(".
func (p *parser) call(name token) {
	op, known := functions[name.text]
	if !known {
		p.fail(name.at, "%q is not a function%s", name.text, functionHint(name.text))
		return
	}
	if p.sum(); name.text == "if" {
		op = p.comparison()
	}
	arguments := 1
	for ; p.accept(","); arguments++ {
		if p.sum(); op == opMin || op == opMax {
			p.emit(op, name.at)
		}
	}
	if p.expect(")"); p.err != nil {
		return
	}
	switch {
	case op == opMin || op == opMax:
		p.extreme(name, op, arguments)
	case name.text == "if" && arguments != 3:
		p.fail(name.at, "if takes three arguments, as in if(a < b, then, else)")
	case op == opAtan2 && arguments != 2:
		p.fail(name.at, "atan2 takes two arguments, as in atan2(y, x)")
	case (op < opAdd || op == opSum) && arguments != 1:
		p.fail(name.at, "%s takes one argument", name.text)
	case name.text == "sumsq":
		p.emitConstant(2)
		p.emit(opPower, name.at)
		p.emitReduction(opSum)
	case op == opSum:
		p.emitReduction(opSum)
	default:
		p.emit(op, name.at)
	}
}

// comparison parses the rest of a condition, after its left side.
func (p *parser) comparison() operation {
	op, found := comparisons[p.token.text]
	if !found {
		p.unexpected("a comparison, as in if(a < b, then, else),")
		return opIfLess
	}
	p.advance()
	p.sum()
	return op
}

// extreme ends a call of min or max, which reduces a lone argument.
func (p *parser) extreme(name token, op operation, arguments int) {
	switch {
	case arguments > 1:
	case !p.shapes[len(p.shapes)-1].vector:
		p.fail(name.at, "%s takes two arguments or more, or one vector", name.text)
	case op == opMin:
		p.emitReduction(opLeast)
	default:
		p.emitReduction(opGreatest)
	}
}

// foreign holds other languages' functions, each with what to write here, if anything
// will do. Many are spelt much like a function that does something else.
var foreign = map[string]string{
	"ln": "log(x), which is the natural logarithm", "lg": "log10(x)", "log2": "log(x)/log(2)", "log1p": "log(1 + x)",
	"exp2": "2^x", "exp10": "10^x", "expm1": "exp(x) - 1", "pow": "x^y", "power": "x^y", "square": "x^2", "cbrt": "sign(x)*abs(x)^(1/3)",
	"cot": "1/tan(x)", "sec": "1/cos(x)", "csc": "1/sin(x)", "coth": "1/tanh(x)", "sech": "1/cosh(x)", "csch": "1/sinh(x)",
	"sinc": "if(x = 0, 1, sin(x)/x)", "acot": "atan(1/x)", "asec": "acos(1/x)", "acsc": "asin(1/x)",
	"sind": "sin(x*pi/180)", "cosd": "cos(x*pi/180)", "tand": "tan(x*pi/180)",
	"asind": "asin(x)*180/pi", "acosd": "acos(x)*180/pi", "atand": "atan(x)*180/pi",
	"arcsin": "asin(x)", "arccos": "acos(x)", "arctan": "atan(x)", "arctan2": "atan2(y, x)",
	"asinh": "log(x + sqrt(x^2 + 1))", "acosh": "log(x + sqrt(x^2 - 1))", "atanh": "log((1 + x)/(1 - x))/2",
	"arcsinh": "log(x + sqrt(x^2 + 1))", "arccosh": "log(x + sqrt(x^2 - 1))", "arctanh": "log((1 + x)/(1 - x))/2",
	"sgn": "sign(x)", "hypot": "sqrt(x^2 + y^2)", "norm": "sqrt(sumsq(x))", "dot": "sum(x*y)",
	"mean": "sum(x) over the size of x", "avg": "sum(x) over the size of x", "where": "if(a < b, then, else)",
	"argmin": "", "argmax": "", "cumsum": "", "logit": "log(x/(1 - x))", "expit": "1/(1 + exp(-x))", "rand": "", "size": "",
}

func functionHint(name string) string {
	instead, isForeign := foreign[strings.ToLower(name)]
	if instead != "" {
		return " (write " + instead + ")"
	}
	if hint := spelling.Hint(name, maps.Keys(functions)); hint != "" && !isForeign {
		return hint
	}
	return " (there are " + strings.Join(slices.Sorted(maps.Keys(functions)), ", ") + "; a product needs its *, and an index its [])"
}
