// Package handover is what a hub takes over from a run of an earlier release, whose
// path it cannot follow. It holds nothing of any method.
package handover

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// Run is how far a run had come.
type Run struct {
	// Ended has the end of each start so far.
	Ended []Finding
	// Point is where the next start begins. It is empty if the run is over.
	Point []float64
	// Objective is that at Point. It may rest on the agents' models, or be NaN.
	Objective float64
	// Fall is what the last long step to Point gained, or 0. It shows the objective's size, which
	// a run that begins at its minimum would never see.
	Fall float64
	// Safest is a point to return if the run finds none better.
	Safest Known
	// Random is the stream that further starts are drawn from.
	Random random.Stream
	Blocks []Block

	Rounds, OuterIterations      int
	Busiest, Total, CriticalPath int
}

// Finding is where one start ended.
type Finding struct {
	status.Ending
	Point       []float64
	Objective   float64
	Multipliers []float64
}

// Block is what one block had cost, and what its agent had found out.
type Block struct {
	message.Account
	Noise     float64
	Nonsmooth bool
}

// Code writes or reads the run. It is never stored, so its layout may change.
func (r *Run) Code(c *codec.Codec) {
	codec.Length(c, &r.Ended, 1)
	for k := range r.Ended {
		f := &r.Ended[k]
		f.Code(c)
		c.Floats(&f.Point)
		c.Float(&f.Objective)
		c.Floats(&f.Multipliers)
	}
	c.Floats(&r.Point)
	c.Float(&r.Objective)
	c.Float(&r.Fall)
	c.Floats(&r.Safest.X)
	codec.Length(c, &r.Safest.Outputs, 1)
	for i := range r.Safest.Outputs {
		c.Floats(&r.Safest.Outputs[i])
	}
	r.Random.Code(c)
	codec.Length(c, &r.Blocks, 1)
	for i := range r.Blocks {
		b := &r.Blocks[i]
		b.Code(c)
		c.Float(&b.Noise)
		c.Bool(&b.Nonsmooth)
	}
	for _, count := range [...]*int{&r.Rounds, &r.OuterIterations, &r.Busiest, &r.Total, &r.CriticalPath} {
		c.Int(count)
	}
}

// Checkpoint returns the run in the form that Hub.Code reads.
func (r *Run) Checkpoint() *codec.Codec {
	c, handedOver := codec.Writer(nil), true
	c.Bool(&handedOver)
	r.Code(c)
	return codec.Reader(c.Data())
}

// Read begins a hub's checkpoint. It returns the run if the checkpoint is one that
// Checkpoint made, and nil for a hub's own, whether that is being read or written.
func Read(c *codec.Codec) *Run {
	var handedOver bool
	if c.Bool(&handedOver); !handedOver {
		return nil
	}
	var r Run
	r.Code(c)
	return &r
}
