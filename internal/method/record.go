package method

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/message"
)

// Record is the lowest feasible point of a start at which every block has a real value.
type Record struct {
	region    *region.Region
	Point     []float64
	Objective float64
	// Fall is what earlier runs had gained on their last long step to this start.
	Fall float64
	// values are the blocks', or empty if only their sum is known.
	values []float64
}

// NewRecord returns a record that any point beats.
func NewRecord(region *region.Region) *Record { return &Record{region: region, Objective: math.Inf(1)} }

// Consider takes a feasible point with each block's real value. Under noise, a point's
// latest value replaces its earlier one.
func (r *Record) Consider(x, values []float64) {
	if objective := r.region.Objective(x, values); objective < r.Objective || slices.Equal(x, r.Point) {
		r.Point, r.Objective, r.values = append(r.Point[:0], x...), objective, append(r.values[:0], values...)
	}
}

// ConsiderSum takes a feasible point with its real objective.
func (r *Record) ConsiderSum(x []float64, objective float64) {
	if objective < r.Objective {
		r.Point, r.Objective, r.values = append(r.Point[:0], x...), objective, r.values[:0]
	}
}

// TakeOffers considers the samples that agents made for themselves. One that differs from
// the record only in its block's private variables is a whole point too.
func (r *Record) TakeOffers(terms []message.Terms, replies []message.Reply) {
	var x, values []float64
	for i := range r.values {
		offer, entries := &replies[i].Report.Offer, r.region.Blocks[i].Entries
		usable := terms[i].Task != message.Idle && len(offer.Point) > 0 && offer.Value < r.values[i]
		for k := 0; usable && k < len(entries); k++ {
			usable = r.region.Private[entries[k]] || offer.Point[k] == r.Point[entries[k]]
		}
		if !usable {
			continue
		}
		if x == nil {
			x, values = slices.Clone(r.Point), slices.Clone(r.values)
		}
		for k, j := range entries {
			x[j] = offer.Point[k]
		}
		values[i] = offer.Value
	}
	if x != nil && r.region.AsFeasible(x, r.Point) {
		r.Consider(x, values)
	}
}

// Code saves the record, or restores it.
func (r *Record) Code(c *codec.Codec) {
	c.Optional(&r.Point, len(r.region.Start))
	c.Float(&r.Objective)
	c.Float(&r.Fall)
	c.Optional(&r.values, len(r.region.Blocks))
	c.Require(len(r.values) == 0 || len(r.Point) == len(r.region.Start))
}
