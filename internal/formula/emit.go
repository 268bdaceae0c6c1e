package formula

import "github.com/parley-opt/parley/internal/text/numeral"

var scalar = shape{size: 1}

// push adds an instruction that replaces some values by one.
func (p *parser) push(in instruction, replaced int, result shape) {
	if p.charge(1, p.token.at); p.err != nil {
		return
	}
	p.formula.code = append(p.formula.code, in)
	p.shapes = append(p.shapes[:len(p.shapes)-replaced], result)
	p.formula.depth = max(p.formula.depth, len(p.shapes))
}

func (p *parser) emitConstant(value float64) {
	p.push(instruction{op: opConstant, value: value}, 0, scalar)
}

func (p *parser) emitLoads(positions []int, vector bool, at int) {
	n := len(positions)
	if n == 1 {
		p.push(instruction{op: opLoad, at: int32(positions[0])}, 0, shape{1, vector})
		return
	}
	if p.charge(n, at); p.err != nil {
		return
	}
	for _, position := range positions {
		p.formula.code = append(p.formula.code, instruction{op: opLoad, at: int32(position)})
	}
	p.formula.vectors = true
	p.push(instruction{op: opGather, at: int32(n)}, 0, shape{n, true})
}

// emit adds an operation that works entry by entry. At is its offset in the source.
func (p *parser) emit(op operation, at int) {
	if p.err != nil {
		return
	}
	result := scalar
	for _, operand := range p.shapes[len(p.shapes)-op.operands():] {
		if operand.size > 1 && result.size > 1 && operand.size != result.size {
			p.fail(at, "the vectors have different sizes, %s and %s", numeral.Count(result.size), numeral.Count(operand.size))
		}
		result = shape{max(result.size, operand.size), result.vector || operand.vector}
	}
	if result.size > 1 {
		p.charge(result.size, at)
	}
	p.push(instruction{op: op}, op.operands(), result)
}

// emitReduction makes a scalar of the latest value.
func (p *parser) emitReduction(op operation) {
	if p.err != nil {
		return
	}
	if top := &p.shapes[len(p.shapes)-1]; top.size == 1 {
		*top = scalar
		return
	}
	p.push(instruction{op: op}, 1, scalar)
}

func (p *parser) charge(work, at int) {
	if p.formula.work += work; p.formula.work > MaxWork {
		p.fail(at, "it has more than %s operations, with vectors counted by their entries", numeral.Count(MaxWork))
	}
}
