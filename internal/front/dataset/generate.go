package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/parley-opt/parley/scenarios"
)

// Generate makes a table of the size of the paper's, the same each time. Its four
// features differ in mean and spread. The classes, 0 and 1, lie on either side of
// a bent and slightly blurred boundary, so that a wider network does better.
func Generate() *Table {
	normal := rand.New(rand.NewPCG(1, 1)).NormFloat64
	t := &Table{Path: "the generated data"}
	for line := range paperRows {
		a, b, c, d := normal(), normal(), normal(), normal()
		row := scenarios.Row{Features: []float64{2 * a, 50 + 10*b, -3 + 0.5*c, 1000 + 200*d}, Class: "0"}
		if a-0.7*b+0.3*d+0.4*math.Abs(c)+0.05*normal() > 0.4 {
			row.Class = "1"
		}
		t.Rows = append(t.Rows, row)
		t.Lines = append(t.Lines, line+1)
	}
	return t
}
