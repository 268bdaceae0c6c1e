package model

import "github.com/parley-opt/parley/internal/codec"

// Report is an agent's answer to Advice. A task leaves as they were the parts that it does not use.
type Report struct {
	Model Local
	// Real says that the reply's value was evaluated at its very point.
	Real bool
	// Change is that of the value over a trial, and may be off by Doubt.
	Change, Doubt float64
	// Rises are from the centre to the advice's Moves and Points, and NaN where those failed.
	Rises []float64
	Offer Offer
	// Outputs stands in for all the above where formulas join the blocks.
	Outputs Outputs
}

// Offer is the lowest point that an agent evaluated in one round, of those that differ from
// the round's point in no shared variable. It is empty if there was none.
type Offer struct {
	Point []float64
	Value float64
}

// Code writes or reads the offer.
func (o *Offer) Code(c *codec.Codec) {
	if c.Floats(&o.Point); len(o.Point) > 0 {
		c.Float(&o.Value)
	}
}
