package sample

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Outputs is what a store adds for a block that formulas join to others. Each sample then has
// a row of all the block's values, which is nil if the point failed and is never changed.
// Its Value only tells those two cases apart: it is 0 or NaN.
type Outputs struct {
	// Width is the length of a row, and 0 in a plain problem. Used lists the entries that formulas use.
	Width int
	Used  []int
	// Centre is the row at the store's centre.
	Centre []float64
	rows   [][]float64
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
	s.Add(x, standIn(row))
	return row
}

func standIn(row []float64) float64 {
	if row == nil {
		return math.NaN()
	}
	return 0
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

func (s *Store) standIns(points [][]float64) (values []float64, err error) {
	rows, err := s.Rows(points...)
	for _, row := range rows {
		values = append(values, standIn(row))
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
	codec.Length(c, &o.rows, 1)
	for k := range o.rows {
		codeRow(&o.rows[k])
	}
	c.Require(len(o.rows) == samples)
}
