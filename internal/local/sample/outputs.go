package sample

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Outputs is what a store adds for a block that formulas join to others. Each sample then has
// a row of all the block's values, which is nil if the point failed and is never changed.
// Its Value is then NaN, or else how far the row is from the centre's, which is what shows an edge.
type Outputs struct {
	// Width is the length of a row, and 0 in a plain problem. Used lists the entries that formulas use.
	Width int
	Used  []int
	// Centre is the row at the store's centre.
	Centre []float64
	// Weights say how much each used output counts in a Value. With none, all Values are 0.
	Weights []float64
	rows    [][]float64
}

// Row returns the row of sample k.
func (s *Store) Row(k int) []float64 { return s.Outputs.rows[k] }

// Latest returns the index of the sample that has so many newer ones.
func (s *Store) Latest(newer int) int { return (s.next + s.Len() - 1 - newer) % s.Len() }

// AddRow takes in a sample with its row, as an Oracle gives it, and returns the row as it is kept.
func (s *Store) AddRow(x, row []float64) []float64 {
	if row = slices.Clone(row); !slices.ContainsFunc(row, func(v float64) bool { return !math.IsNaN(v) }) {
		row = nil
	}
	if s.Len() < s.capacity {
		s.Outputs.rows = append(s.Outputs.rows, row)
	} else {
		s.Outputs.rows[s.next] = row
	}
	s.Add(x, s.Outputs.distance(row))
	return row
}

func (o *Outputs) distance(row []float64) (sum float64) {
	if row == nil {
		return math.NaN()
	}
	for k, weight := range o.Weights {
		sum += weight * math.Abs(row[o.Used[k]]-o.Centre[o.Used[k]])
	}
	return sum
}

// Weighed returns the Value of a point at which the used outputs have so changed.
func (o *Outputs) Weighed(change []float64) (sum float64) {
	for k, weight := range o.Weights {
		sum += weight * math.Abs(change[k])
	}
	return sum
}

// Weigh sets the outputs' weights, and with them every sample's Value as seen from the centre.
func (s *Store) Weigh(weights []float64) {
	s.Outputs.Weights = append(s.Outputs.Weights[:0], weights...)
	for k, row := range s.Outputs.rows {
		if !math.IsNaN(s.values[k]) {
			s.values[k] = s.Outputs.distance(row)
		}
	}
}

// Shun takes the hidden samples that lie beyond an edge for failed. From afar they would pass for a slope.
func (s *Store) Shun(hidden func(x []float64) bool) {
	for k := range s.values {
		if at := s.At(k); hidden(at.X) && s.Beyond(at) {
			s.values[k] = math.NaN()
		}
	}
}

// KnownRow returns the row at x, if the store has it.
func (s *Store) KnownRow(x []float64) ([]float64, bool) {
	if slices.Equal(x, s.Centre.X) && s.Outputs.Centre != nil {
		return s.Outputs.Centre, true
	}
	if k := s.find(x); k >= 0 {
		return s.Row(k), true
	}
	return nil, false
}

// Rows returns the row at each point, and pays in one batch for those that are new.
func (s *Store) Rows(points ...[]float64) ([][]float64, error) {
	rows, width := make([][]float64, len(points)), s.Outputs.Width
	var wanted [][]float64
	var places []int
	for k, x := range points {
		var known bool
		if rows[k], known = s.KnownRow(x); !known {
			wanted, places = append(wanted, x), append(places, k)
		}
	}
	if len(wanted) == 0 {
		return rows, nil
	}
	fresh := make([]float64, len(wanted)*width)
	if err := s.oracle.Evaluate(wanted, fresh); err != nil {
		return nil, err
	}
	for k, x := range wanted {
		rows[places[k]] = s.AddRow(x, fresh[k*width:][:width])
	}
	return rows, nil
}

// Changes returns how the used outputs differ from the centre's at each point, or nil where that fails.
func (s *Store) Changes(points ...[]float64) ([][]float64, error) {
	rows, err := s.Rows(points...)
	for k, row := range rows {
		rows[k] = model.Pick(row, s.Outputs.Used)
		for o := range rows[k] {
			rows[k][o] -= s.Outputs.Centre[s.Outputs.Used[o]]
		}
	}
	return rows, err
}

func (s *Store) distances(points [][]float64) (values []float64, err error) {
	rows, err := s.Rows(points...)
	for _, row := range rows {
		values = append(values, s.Outputs.distance(row))
	}
	return values, err
}

// Grain returns the deviation that the digits of an entry imply, in the latest rows.
func (s *Store) Grain(entry int) float64 {
	var digits Noise
	for age := 0; age < s.Len() && len(digits.latest) < witnesses; age++ {
		if row := s.Row(s.Latest(age)); row != nil {
			digits.note(row[entry])
		}
	}
	return digits.grain
}

func (o *Outputs) code(c *codec.Codec, samples int) {
	codeRow := func(row *[]float64) {
		if c.Optional(row, o.Width); len(*row) == 0 {
			*row = nil
		}
	}
	codeRow(&o.Centre)
	c.Optional(&o.Weights, len(o.Used))
	c.Require(len(o.Weights) == 0 || o.Centre != nil)
	codec.Length(c, &o.rows, 1)
	for k := range o.rows {
		codeRow(&o.rows[k])
	}
	c.Require(len(o.rows) == samples)
}
