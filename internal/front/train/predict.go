package train

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Predictions are a model's for the rows of a file.
type Predictions struct {
	// Lines gives each row's line in the file, and IDs the columns that were asked for.
	Lines []int
	IDs   []dataset.Column
	// Rows has a cell for each of Headings.
	Headings []string
	Rows     [][]string
	// Notes say what had to be guessed, and how well the model did on any labels.
	Notes []string
	// Warnings are of columns that may not mean what they did in training.
	Warnings []string
}

// Inspect warns if a column of numbers is unlike the one that had the given mean and spread in training.
func (p *Predictions) Inspect(title string, values []float64, mean, spread float64) {
	now := score.Measure(slices.DeleteFunc(slices.Clone(values), math.IsNaN))
	if found := dataset.FindPlaceholder(values); found.Rows > 0 {
		p.Warnings = append(p.Warnings, placeholderWarning(title, found.Describe()))
	}
	if warning := score.Drift(title, now, score.Moments{Mean: mean, Spread: spread}); warning != "" {
		p.Warnings = append(p.Warnings, warning)
	}
}

// Predict applies the model to a file.
func (m *Model) Predict(options dataset.Options, path string) (*Predictions, error) {
	frame, err := m.wanted().ReadFrame(options, path)
	if err != nil {
		return nil, err
	}
	rows, columns := make([]int, len(frame.Lines)), make([]*dataset.Column, len(m.Features))
	for i := range rows {
		rows[i] = i
	}
	for j := range columns {
		columns[j] = &frame.Features[j]
	}
	inputs, unseen := m.encode(columns, rows)
	p := &Predictions{Lines: frame.Lines, IDs: frame.IDs, Headings: m.headings()}
	var all [][]float64
	for row := range slices.Chunk(inputs, m.inputs()+1) {
		outputs := m.apply(row)
		if sum := floats.Sum(outputs); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, fmt.Errorf("%s: row %d is too large for the model", path, frame.Lines[len(all)])
		}
		all, p.Rows = append(all, outputs), append(p.Rows, m.cells(outputs))
	}
	for j, f := range m.Features {
		if f.Categories == nil {
			p.Inspect(m.title(j), columns[j].Numbers, f.Mean, cmp.Or(f.Spread, f.Scale))
		}
	}
	p.Notes = slices.Concat(m.guesses(frame, unseen), m.marks(frame.Label, all))
	return p, nil
}

func (m *Model) wanted() dataset.Wanted {
	w := dataset.Wanted{Layout: dataset.Layout{Label: m.Label, Places: m.Places}, Classes: m.Classes}
	for _, f := range m.Features {
		w.Names, w.Categories = append(w.Names, f.Name), append(w.Categories, f.Categories)
	}
	if slices.Max(w.Names) == "" {
		w.Names = nil
	}
	return w
}

func (m *Model) headings() []string {
	if m.Classes == nil {
		return []string{"prediction"}
	}
	headings := []string{"class"}
	for _, class := range m.Classes {
		headings = append(headings, "p_"+class)
	}
	return headings
}

func (m *Model) cells(outputs []float64) (cells []string) {
	if m.Classes != nil {
		cells, outputs = []string{m.Classes[floats.MaxIdx(scores(outputs))]}, probabilities(scores(outputs))
	}
	for _, value := range outputs {
		cells = append(cells, strconv.FormatFloat(value, 'g', -1, 64))
	}
	return cells
}

func (m *Model) guesses(frame *dataset.Frame, unseen []int) (notes []string) {
	gaps := make([]int, len(frame.Features))
	for j := range gaps {
		for row := range frame.Lines {
			if frame.Features[j].Missing(row) {
				gaps[j]++
			}
		}
	}
	if count, where := m.countsByFeature(gaps); count > 0 {
		notes = append(notes, numeral.Of(count, "missing value")+" filled with the mean: "+where)
	}
	if count, where := m.countsByFeature(unseen); count > 0 {
		notes = append(notes, numeral.Of(count, "cell")+" with an unseen category taken as missing: "+where)
	}
	return notes
}

// marks says how well the outputs match the labels that the file has.
func (m *Model) marks(label *dataset.Column, all [][]float64) (notes []string) {
	tally, find := score.NewTally(len(m.Classes)), lookup(m.Classes)
	var unknown []string
	for row, outputs := range all {
		switch {
		case label == nil || label.Missing(row):
		case m.Classes == nil:
			tally.AddNumber(label.Numbers[row]-all[0][0], outputs[0]-all[0][0])
		case find(label.Words[row]) < 0:
			unknown = append(unknown, label.Words[row])
		default:
			tally.AddClass(find(label.Words[row]), floats.MaxIdx(scores(outputs)), outputs[0])
		}
	}
	if tally.Rows() > 0 {
		notes = append(notes, tally.Describe("labelled row"))
	}
	if count := len(unknown); count > 0 {
		slices.Sort(unknown)
		notes = append(notes, fmt.Sprintf("not scored: %s with a class that the model does not know: %s", numeral.Of(count, "row"), quoted(slices.Compact(unknown))))
	}
	return notes
}
