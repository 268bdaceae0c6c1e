package coordinator

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/handover"
	"github.com/parley-opt/parley/internal/run/payload"
)

// readers has a function for each earlier edition, which reads a hub's checkpoint as
// far as is needed. Each spells its layout out, since today's types will move on.
var readers = map[int]func(*codec.Codec, *layout.Layout, bool) storedRun{1: readEdition1}

// storedRun is a run as an earlier release left it. Its Point is empty if it had ended,
// if only at a limit.
type storedRun struct {
	handover.Run
	tol float64
}

func readEdition1(c *codec.Codec, l *layout.Layout, paper bool) (run storedRun) {
	const donePhase = 4
	var phase int
	n := len(l.Start)
	skipIntegers(c, 2) // the checkpoint's name
	c.Float(&run.tol)
	run.Random.Code(c)
	c.Int(&phase)
	skipCheck1(c)
	origin := readFinding1(c, n)
	codec.Text(c, new(string)) // the status and the message for closing
	codec.Text(c, new(string))
	for _, count := range [...]*int{&run.Rounds, &run.OuterIterations, &run.Busiest, &run.Total, &run.CriticalPath} {
		c.Int(count)
	}
	var figures [6]float64
	c.Fixed(figures[:])
	codec.Length(c, &run.Ended, 1)
	for k := range run.Ended {
		run.Ended[k] = readFinding1(c, n)
	}
	run.Blocks = make([]handover.Block, len(l.Blocks))
	for i := range run.Blocks {
		b := &run.Blocks[i]
		c.Int(&b.Evaluations)
		c.Int(&b.Failures)
		codec.Integer(c, &b.Busy)
		c.Float(&b.Noise)
		c.Bool(&b.Nonsmooth)
	}
	if phase == donePhase {
		c.Require(len(run.Ended) > 0)
		return run
	}

	var begun bool
	c.Bool(&begun)
	run.Point, run.Objective = origin.Point, origin.Objective
	// That release could step uphill, so its latest point may be worse than its start.
	if objective := figures[0]; begun && !paper && (objective <= origin.Objective || math.IsNaN(objective)) {
		run.Point, run.Objective = make([]float64, n), objective
		c.Fixed(run.Point)
	}
	c.Require(payload.Finite(run.Point))
	return run
}

func readFinding1(c *codec.Codec, variables int) (f handover.Finding) {
	codec.Text(c, &f.Status)
	codec.Text(c, &f.Message)
	c.Floats(&f.Point)
	c.Require(len(f.Point) == variables && payload.Finite(f.Point))
	c.Float(&f.Objective)
	c.Floats(&f.Multipliers)
	return f
}

func skipCheck1(c *codec.Codec) {
	for range 3 { // the wanted point, the tried one, and the values
		c.Floats(new([]float64))
	}
	c.Float(new(float64))
	skipIntegers(c, 3)
	c.Ints(new([]int)) // which blocks had failed
	codec.Text(c, new(string))
}

func skipIntegers(c *codec.Codec, count int) {
	for range count {
		c.Uint64(new(uint64))
	}
}
