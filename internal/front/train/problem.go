package train

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/problem"
)

var errUnprepared = fmt.Errorf("%w: the site has not received the sums over all training rows", problem.ErrAbort)

// Problem states the training. sites has an entry for each of the named blocks, which is
// nil if another process hosts it. The seed draws a network's start.
func (p *Plan) Problem(blocks []string, sites []*Site, seed uint64) (*problem.Problem, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	// The terms, the pooled means among them, identify what the other sites add to a block's loss.
	terms, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(terms)
	stated := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: p.size(), Start: p.start(seed)}}}
	for i, site := range sites {
		block := problem.Block{Name: blocks[i], Variables: []string{"x"}, Source: fmt.Sprintf("%x", digest)}
		if site != nil {
			l, err := p.learner(i, site)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", block.Name, err)
			}
			block.Objective, block.Source = l.objective, l.digest(digest[:])
			block.Statistics = &problem.Statistics{Before: l.products, Receive: l.prepare, After: l.tally}
			if p.Hidden == 0 {
				block.Derivatives = l.derivatives
			}
		}
		stated.Blocks = append(stated.Blocks, block)
	}
	return stated, nil
}

// start is 0 for a linear model, whose loss is convex.
func (p *Plan) start(seed uint64) (x []float64) {
	if p.Hidden == 0 {
		return nil
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for _, s := range p.shapes() {
		for range s.units * s.width {
			x = append(x, random.NormFloat64()*startSpread/math.Sqrt(float64(s.width)))
		}
	}
	return x
}

// learner is a site under a plan.
type learner struct {
	plan    *Plan
	columns []*dataset.Column
	rows    dataset.Hand
	// classes or numbers has the label of each row of the frame.
	classes []int
	numbers []float64

	// An agent that restarts may overlap the last evaluation of the one before it.
	mutex sync.Mutex
	loss  *loss
}

// learner checks the plan, which came from another process, against the site's own table.
func (p *Plan) learner(index int, site *Site) (*learner, error) {
	errMisfit, frame := errors.New("the plan does not fit this site's table"), site.frame
	if index >= len(p.Columns) || len(p.Columns[index]) != len(p.Model.Features) {
		return nil, errMisfit
	}
	l := &learner{plan: p, rows: site.rows}
	for j, k := range p.Columns[index] {
		if k < 0 || k >= len(frame.Features) || !p.Model.Features[j].takes(&frame.Features[k]) {
			return nil, errMisfit
		}
		l.columns = append(l.columns, &frame.Features[k])
	}
	if p.Model.Classes == nil {
		l.numbers = frame.Label.Numbers
	} else {
		find := lookup(p.Model.Classes)
		for _, class := range frame.Label.Classes(dataset.MostLevels) {
			l.classes = append(l.classes, find(class))
		}
	}
	if l.numbers == nil && l.classes == nil || slices.Contains(l.classes, -1) {
		return nil, errMisfit
	}
	if l.classes != nil {
		l.rows.Training = slices.Clone(l.rows.Training)
		slices.SortStableFunc(l.rows.Training, func(a, b int) int { return cmp.Compare(l.classes[a], l.classes[b]) })
	}
	return l, nil
}

func (f *Feature) takes(c *dataset.Column) bool {
	if f.Categories == nil {
		return c.Numbers != nil
	}
	return c.Kind == dataset.Words || c.Kind == dataset.Empty
}

func (l *learner) inputs() []float64 {
	inputs, _ := l.plan.Model.encode(l.columns, l.rows.Training)
	return inputs
}

// labels gives the training rows' classes, or their standardised numbers.
func (l *learner) labels() (classes []int, numbers []float64) {
	for _, row := range l.rows.Training {
		if l.classes != nil {
			classes = append(classes, l.classes[row])
		} else {
			numbers = append(numbers, (l.numbers[row]-l.plan.LabelMean)/l.plan.LabelScale)
		}
	}
	return classes, numbers
}

// digest identifies the loss, for state folders.
func (l *learner) digest(plan []byte) string {
	classes, numbers := l.labels()
	data := fmt.Appendf(slices.Clone(plan), "%v", classes)
	for _, value := range append(l.inputs(), numbers...) {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	return fmt.Sprintf("%x", sha256.Sum256(data))
}

func (l *learner) products(context.Context) ([]float64, error) {
	return products(l.inputs(), l.plan.Model.inputs()+1), nil
}

func (l *learner) prepare(sums []float64) error {
	b, err := l.plan.basis(sums)
	if err != nil {
		return err
	}
	classes, numbers := l.labels()
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.loss = newLoss(l.plan, b, l.inputs(), classes, numbers)
	return nil
}

func (l *learner) objective(_ context.Context, x []float64) (float64, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.loss == nil {
		return 0, errUnprepared
	}
	return l.loss.at(x), nil
}

// derivatives follows an evaluation, so the learner is prepared.
func (l *learner) derivatives(x, slope, hessian []float64) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.loss.derivatives(x, slope, hessian)
}

// tally gives the sums of a score.Tally of the training rows, and then of the validation rows.
func (l *learner) tally(_ context.Context, x []float64) (sums []float64, err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.loss == nil {
		return nil, errUnprepared
	}
	m := l.plan.model(l.loss.basis, x)
	for _, rows := range [][]int{l.rows.Training, l.rows.Validation} {
		tally, width := score.NewTally(len(m.Classes)), m.inputs()+1
		inputs, _ := m.encode(l.columns, rows)
		for i, row := range rows {
			if outputs := m.apply(inputs[i*width:][:width]); m.Classes == nil {
				tally.AddNumber(l.numbers[row]-l.plan.LabelMean, outputs[0]-l.plan.LabelMean)
			} else {
				tally.AddClass(l.classes[row], floats.MaxIdx(scores(outputs)), outputs[0])
			}
		}
		sums = append(sums, tally.Sums...)
	}
	return sums, nil
}
