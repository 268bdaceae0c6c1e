package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// loss is one site's part of the objective: the cross-entropy of its rows, or half their
// squared errors, with its share of the weight decay, all divided by the plan's rows.
//
// Most points differ from the one before in a single weight, so each unit's values are kept
// until its weights change. They are then computed afresh, so no bit depends on what came before.
type loss struct {
	plan   *Plan
	basis  basis
	layers []*layer
	// classes or numbers has each row's label.
	classes []int
	numbers []float64
	// odds has exp of each output's values, for the classes.
	odds [][]float64
}

// layer holds its units' values for every row.
type layer struct {
	shape
	// inputs has width for each row, ending in 1 but for the basis.
	inputs []float64
	// x is where values and squares were computed. squares has that of each unit's weights.
	x, squares []float64
	values     [][]float64
}

// newLoss takes over the inputs.
func newLoss(plan *Plan, b basis, inputs []float64, classes []int, numbers []float64) *loss {
	l := &loss{plan: plan, basis: b, classes: classes, numbers: numbers}
	rows := len(classes) + len(numbers)
	for depth, s := range plan.shapes() {
		next := &layer{shape: s, x: slices.Repeat([]float64{math.NaN()}, s.units*s.width), squares: make([]float64, s.units), values: table(s.units, rows)}
		if depth == 0 {
			matrix := mat.NewDense(rows, s.width, inputs)
			matrix.Mul(matrix, b.TriDense)
			next.inputs = inputs
		} else {
			next.inputs = slices.Repeat([]float64{1}, rows*s.width)
		}
		l.layers = append(l.layers, next)
	}
	l.odds = table(plan.Model.outputs(), len(classes))
	return l
}

func table(lists, length int) [][]float64 {
	t := make([][]float64, lists)
	for k := range t {
		t[k] = make([]float64, length)
	}
	return t
}

func (l *loss) at(x []float64) float64 {
	squares, stale := 0.0, false
	for depth, layer := range l.layers {
		stale = l.update(depth, x[:len(layer.x)], stale)
		squares, x = squares+floats.Sum(layer.squares), x[len(layer.x):]
	}
	penalty := (l.plan.decay()*squares + l.offset()) / float64(2*len(l.plan.Columns))
	if l.classes == nil {
		return l.squaredErrors()/float64(2*l.plan.Rows) + penalty
	}
	return l.crossEntropy()/float64(l.plan.Rows) + penalty
}

// update computes the units of a layer whose weights have changed, or all of them, and reports whether there were any.
func (l *loss) update(depth int, x []float64, all bool) (changed bool) {
	layer := l.layers[depth]
	for k, values := range layer.values {
		unit := x[k*layer.width:][:layer.width]
		if !all && slices.Equal(unit, layer.x[k*layer.width:][:layer.width]) {
			continue
		}
		for i := range values {
			values[i] = floats.Dot(layer.inputs[i*layer.width:][:layer.width], unit)
		}
		if depth == 0 {
			unit = l.basis.weights(unit)
		}
		weights := unit[:layer.width-1] // The constant does not decay.
		layer.squares[k], changed = floats.Dot(weights, weights), true
		l.passOn(depth, k)
	}
	copy(layer.x, x)
	return changed
}

// passOn gives a unit's new values to the next layer, or to the odds.
func (l *loss) passOn(depth, unit int) {
	values := l.layers[depth].values[unit]
	if depth+1 < len(l.layers) {
		next := l.layers[depth+1]
		for i, z := range values {
			next.inputs[i*next.width+unit] = math.Tanh(z)
		}
		return
	}
	for i := range l.odds[unit] {
		l.odds[unit][i] = math.Exp(values[i])
	}
}

// offset is the square of the output units' mean, times their number. Adding one vector to
// every class's changes no probability, so the loss is all but flat that way. The weight decay
// already has the minimum at a mean of 0, and this only makes it as steep as the rest.
func (l *loss) offset() float64 {
	last := l.layers[len(l.layers)-1]
	if last.units == 1 {
		return 0
	}
	sum := make([]float64, last.width)
	for unit := range slices.Chunk(last.x, last.width) {
		floats.Add(sum, unit)
	}
	return floats.Dot(sum, sum) / float64(last.units)
}

func (l *loss) squaredErrors() float64 {
	var sum total
	for i, output := range l.layers[len(l.layers)-1].values[0] {
		sum.add((output - l.numbers[i]) * (output - l.numbers[i]))
	}
	return sum.value
}

// crossEntropy adds up log(1 + odds against the row's class). A logarithm costs as much as the
// rest of a row, so rows of one class that follow each other share one.
func (l *loss) crossEntropy() float64 {
	var sum total
	excess := 0.0 // of the batch's product over 1
	for i, class := range l.classes {
		if against := l.against(i, class); against < safeOdds {
			excess += against + excess*against
		} else {
			sum.add(l.plan.Weights[class] * l.farOff(i, class))
		}
		if next := i + 1; next%batch == 0 || next == len(l.classes) || l.classes[next] != class {
			sum.add(l.plan.Weights[class] * math.Log1p(excess))
			excess = 0
		}
	}
	return sum.value
}

// against gives the odds against a row's class, or +Inf if they cannot be had from exp of the scores.
func (l *loss) against(row, class int) float64 {
	if len(l.odds) == 1 && class == 0 {
		return l.odds[0][row]
	} else if len(l.odds) == 1 {
		return 1 / l.odds[0][row]
	}
	own, others := l.odds[class][row], 0.0
	if own < 1/safeOdds || own > math.MaxFloat64 {
		return math.Inf(1)
	}
	for k, odds := range l.odds {
		if k != class {
			others += odds[row]
		}
	}
	return others / own
}

// farOff is a row's cross-entropy by the way that cannot overflow.
func (l *loss) farOff(row, class int) float64 {
	all := scores(l.outputs(row))
	floats.AddConst(-all[class], all)
	return floats.LogSumExp(all)
}

func (l *loss) outputs(row int) []float64 {
	last := l.layers[len(l.layers)-1]
	outputs := make([]float64, last.units)
	for k, values := range last.values {
		outputs[k] = values[row]
	}
	return outputs
}

// total is Kahan's sum. A plain one would give the loss of many rows a noise that differences feel.
type total struct{ value, lost float64 }

func (t *total) add(term float64) {
	term -= t.lost
	sum := t.value + term
	t.value, t.lost = sum, sum-t.value-term
}
