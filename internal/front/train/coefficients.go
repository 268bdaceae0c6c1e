package train

import (
	"fmt"

	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Coefficients are those of a linear model, in the columns' own units.
type Coefficients struct {
	// Terms are the constant, each numeric feature, and each category as "name = category".
	Terms []string `json:"terms"`
	// Outputs names the label, the second of two classes, or each of several. Values has a list for each.
	Outputs []string         `json:"outputs"`
	Values  []numeral.Floats `json:"values"`
	meaning string
}

func (m *Model) coefficients() *Coefficients {
	c := &Coefficients{Terms: []string{"constant"}}
	var means, scales []float64
	for j, f := range m.Features {
		if f.Categories == nil {
			c.Terms, means, scales = append(c.Terms, m.term(j)), append(means, f.Mean), append(scales, f.Scale)
		}
		for k, category := range f.Categories {
			c.Terms, means, scales = append(c.Terms, m.term(j)+" = "+category), append(means, f.Shares[k]), append(scales, 1)
		}
	}
	for _, unit := range m.Layers[0] {
		values := []float64{unit[len(means)]}
		for j, mean := range means {
			values = append(values, unit[j]/scales[j])
			values[0] -= unit[j] / scales[j] * mean
		}
		c.Values = append(c.Values, values)
	}
	switch len(m.Classes) {
	case 0:
		c.Outputs = []string{m.Label}
	case 2:
		c.Outputs, c.meaning = m.Classes[1:], fmt.Sprintf(", for the log-odds of %.40q against %.40q", m.Classes[1], m.Classes[0])
	default:
		c.Outputs, c.meaning = m.Classes, ", for each class's score"
	}
	return c
}

func (c *Coefficients) table() trace.Table {
	table := trace.Table{Title: "coefficients in the columns' own units" + c.meaning}
	if len(c.Outputs) > 1 {
		for _, class := range c.Outputs {
			table.Headings = append(table.Headings, fmt.Sprintf("class %q", class))
		}
	}
	if len(c.Terms) > listedTerms {
		table.Title += fmt.Sprintf(": the first %d of %s", listedTerms, numeral.Count(len(c.Terms)))
	}
	for j, term := range c.Terms[:min(len(c.Terms), listedTerms)] {
		row := []string{term}
		for _, values := range c.Values {
			row = append(row, numeral.Real(values[j], 5))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
