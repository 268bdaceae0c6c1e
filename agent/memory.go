package agent

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// memory holds every evaluation of a run with discrete variables, whose search comes back to its points.
type memory struct {
	entries []remembered
	// at finds them by the bits of their points.
	at map[string]int
}

// remembered is a point with its row, as Evaluate gives it.
type remembered struct{ x, row []float64 }

func (m *memory) add(entry remembered) {
	if m.at == nil {
		m.at = map[string]int{}
	}
	m.at[latticeKey(entry.x)], m.entries = len(m.entries), append(m.entries, entry)
}

// latticeKey is pointKey, but takes −0 for 0.
func latticeKey(x []float64) string {
	x = slices.Clone(x)
	for j := range x {
		x[j] += 0
	}
	return pointKey(x)
}

// recollect is Evaluate, but pays for no point twice.
func (e *evaluator) recollect(points [][]float64, values []float64) error {
	m, width := e.memory, e.width()
	keys, wanted := make([]string, len(points)), map[string]bool{}
	var fresh [][]float64
	for k, x := range points {
		keys[k] = latticeKey(x)
		if _, known := m.at[keys[k]]; !known && !wanted[keys[k]] {
			fresh, wanted[keys[k]] = append(fresh, slices.Clone(x)), true
		}
	}
	if len(fresh) > 0 {
		rows := slices.Repeat([]float64{math.NaN()}, len(fresh)*width)
		if err := e.evaluate(fresh, rows); err != nil {
			return err
		}
		for k, x := range fresh {
			m.add(remembered{x, rows[k*width:][:width]})
		}
	}
	for k, key := range keys {
		copy(values[k*width:], m.entries[m.at[key]].row)
	}
	return nil
}

func (m *memory) code(c *codec.Codec, size, width int) {
	codec.Length(c, &m.entries, 2)
	if c.Reading() {
		m.at = make(map[string]int, len(m.entries))
	}
	for k := range m.entries {
		entry := &m.entries[k]
		c.Floats(&entry.x)
		c.Floats(&entry.row)
		if c.Require(len(entry.x) == size && len(entry.row) == width); c.Reading() {
			m.at[latticeKey(entry.x)] = k
		}
	}
}
