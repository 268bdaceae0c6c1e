// Package train fits a linear model or a small network to tables that stay at their sites.
//
// Each Site sends the hub a Profile of its table. From those the hub makes a Plan, which
// says how a row becomes inputs. The plan then states the problem, in which each site is a
// block that gives only sums over its rows.
package train

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Model predicts a class or a number from a row.
type Model struct {
	Label string `json:"label,omitempty"`
	// Classes is nil if the label is a number.
	Classes  []string        `json:"classes,omitempty"`
	Features []Feature       `json:"features"`
	Places   *dataset.Places `json:"places,omitempty"`
	// Layers has the outputs, after the hidden units if there are any. A unit is its weights
	// and then its constant. There is one output for a number or two classes, and else one for each class.
	Layers [][]numeral.Floats `json:"layers"`
}

// Feature turns a column into inputs: a number into (value − Mean)/Scale, and a category
// into one for each of Categories, 1 or 0, less its share. What is missing or new becomes 0.
type Feature struct {
	Name  string  `json:"name,omitempty"`
	Mean  float64 `json:"mean,omitempty"`
	Scale float64 `json:"scale,omitempty"`
	// Spread is the column's, where Scale is not.
	Spread     float64        `json:"spread,omitempty"`
	Categories []string       `json:"categories,omitempty"`
	Shares     numeral.Floats `json:"shares,omitempty"`
}

type modelFile struct {
	Kind   string `json:"kind"`
	Format int    `json:"format"`
	*Model
}

// Write stores the model as JSON, with every number at full precision.
func (m *Model) Write(w io.Writer) error {
	return dataset.WriteJSON(w, modelFile{dataset.ModelKind, Format, m})
}

// Load reads what Write stored.
func Load(stored *dataset.Stored) (*Model, error) {
	m := new(Model)
	return m, stored.Decode(m, func() error { return errors.Join(m.checkColumns(), m.checkLayers()) })
}

func (m *Model) checkColumns() error {
	if len(m.Features) == 0 {
		return errors.New(`"features" is empty`)
	}
	if m.Classes != nil && (len(m.Classes) < 2 || len(keys(m.Classes)) != len(m.Classes)) {
		return errors.New(`"classes" must hold two different names or more`)
	}
	for j, f := range m.Features {
		isNumber := f.Categories == nil && f.Scale > 0 && f.Spread >= 0
		isCategory := len(f.Categories) > 0 && len(f.Shares) == len(f.Categories) && !floats.HasNaN(f.Shares)
		if !isNumber && !isCategory {
			return fmt.Errorf(`feature %d needs a "scale" above 0, or "categories" with a share for each`, j+1)
		}
	}
	return m.Places.Check(len(m.Features))
}

func (m *Model) checkLayers() error {
	width := m.inputs()
	for _, layer := range m.Layers {
		for _, unit := range layer {
			if len(unit) != width+1 || floats.HasNaN(unit) {
				return fmt.Errorf("a unit with %s needs %d numbers", numeral.Of(width, "input"), width+1)
			}
		}
		width = len(layer)
	}
	if len(m.Layers) == 0 || width != m.outputs() {
		return fmt.Errorf(`the last of "layers" needs %s`, numeral.Of(m.outputs(), "unit"))
	}
	return nil
}

func (f *Feature) inputs() int { return max(len(f.Categories), 1) }

func (m *Model) inputs() (n int) {
	for j := range m.Features {
		n += m.Features[j].inputs()
	}
	return n
}

func (m *Model) outputs() int {
	if len(m.Classes) > 2 {
		return len(m.Classes)
	}
	return 1
}

// title names the j-th feature in a sentence.
func (m *Model) title(j int) string {
	if name := m.Features[j].Name; name != "" || m.Places == nil {
		return dataset.Title(name, j+1)
	}
	return dataset.Title("", m.Places.Features[j])
}

// keys finds each of some words by its dataset.Key.
func keys(words []string) map[string]int {
	index := make(map[string]int, len(words))
	for i, word := range words {
		index[dataset.Key(word)] = i
	}
	return index
}

// lookup returns a function that finds a word among the known ones, or gives -1.
func lookup(known []string) func(word string) int {
	byKey, byWord := keys(known), map[string]int{"": -1}
	return func(word string) int {
		i, seen := byWord[word]
		if !seen {
			if i, seen = byKey[dataset.Key(word)]; !seen {
				i = -1
			}
			byWord[word] = i
		}
		return i
	}
}

// encode gives the inputs of some rows of the features' columns, each followed by a 1 for the
// constant. It also counts each feature's categories that the model does not know.
func (m *Model) encode(columns []*dataset.Column, rows []int) (inputs []float64, unseen []int) {
	width, offset := m.inputs()+1, 0
	inputs, unseen = make([]float64, len(rows)*width), make([]int, len(columns))
	for j, f := range m.Features {
		find := lookup(f.Categories)
		for i, row := range rows {
			switch at, column := inputs[i*width+offset:], columns[j]; {
			case column.Missing(row):
			case f.Categories == nil:
				at[0] = (column.Numbers[row] - f.Mean) / f.Scale
			case find(column.Words[row]) < 0:
				unseen[j]++
			default:
				floats.ScaleTo(at[:len(f.Shares)], -1, f.Shares)
				at[find(column.Words[row])]++
			}
		}
		offset += f.inputs()
	}
	for i := range rows {
		inputs[i*width+offset] = 1
	}
	return inputs, unseen
}

// apply gives the outputs for one row's inputs.
func (m *Model) apply(inputs []float64) (outputs []float64) {
	for _, layer := range m.Layers {
		if outputs != nil {
			for k, z := range outputs {
				outputs[k] = math.Tanh(z)
			}
			inputs = append(outputs, 1)
		}
		outputs = make([]float64, len(layer), len(layer)+1)
		for k, unit := range layer {
			outputs[k] = floats.Dot(unit, inputs)
		}
	}
	return outputs
}

// scores gives each class's, of which the highest is predicted. The one output of two
// classes is the log-odds of the second.
func scores(outputs []float64) []float64 {
	if len(outputs) == 1 {
		return []float64{0, outputs[0]}
	}
	return outputs
}

// probabilities is the softmax of the scores.
func probabilities(scores []float64) []float64 {
	p, total := slices.Clone(scores), floats.LogSumExp(scores)
	for k := range p {
		p[k] = math.Exp(p[k] - total)
	}
	return p
}
