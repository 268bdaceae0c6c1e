package pool

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// A pool has subjects of its own, and on them these meanings for the link's kinds. Join,
// Leave and Failure keep theirs.
const (
	// evaluate carries a task, and is answered with a result.
	evaluate = link.Terms
	// standBy carries whether the agent takes the seat to be occupied with other work. It is
	// answered with changed once that is untrue, which leaves an idle worker a way to speak.
	standBy = link.Setup
	// differs carries a contrast. The seat counts as occupied until it has answered, with changed.
	differs = link.Share
	// changed also answers evaluate, if the seat is occupied.
	changed = link.Lost
)

// frame is what a request or an answer holds.
type frame interface{ code(c *codec.Codec) }

func encode(f frame) []byte {
	c := codec.Writer(nil)
	f.code(c)
	return c.Data()
}

func decode(data []byte, f frame) error {
	c := codec.Reader(data)
	f.code(c)
	return payload.End(c)
}

// Shape is what a block takes and gives, entry by entry.
type Shape struct {
	Variables, Outputs []string
	Lower, Upper       []float64
	Lattice            lattice.Lattice
}

// ShapeOf returns the shape of a layout's block.
func ShapeOf(l *layout.Layout, block int) Shape {
	b := &l.Blocks[block]
	s := Shape{Outputs: layout.EntryNames(b.Values()), Lattice: l.Lattice.Of(b.Entries)}
	for _, entry := range b.Entries {
		s.Variables, s.Lower, s.Upper = append(s.Variables, l.EntryName(entry)), append(s.Lower, l.Lower[entry]), append(s.Upper, l.Upper[entry])
	}
	return s
}

// admit says why a worker with another shape may not serve an agent with this one. Either may
// leave out a bound or a lattice, and a worker that is then sent beyond its own leaves.
func (s *Shape) admit(worker *Shape) error {
	if err := sameNames("variable", s.Variables, worker.Variables); err != nil {
		return err
	}
	for j, name := range s.Variables {
		lower, upper := s.Lower[j], s.Upper[j]
		if lower < worker.Lower[j] && !math.IsInf(lower, 0) || upper > worker.Upper[j] && !math.IsInf(upper, 0) {
			return fmt.Errorf("%s lies in [%g, %g] at the agent, and in [%g, %g] at the worker", name, lower, upper, worker.Lower[j], worker.Upper[j])
		}
		if set := s.Lattice.At(j); set.Discrete() && !worker.Lattice.At(j).Admits(set) {
			return fmt.Errorf("the agent lets %s take values that integer or values rules out at the worker", name)
		}
	}
	return sameNames("output", s.Outputs, worker.Outputs)
}

func sameNames(noun string, agent, worker []string) error {
	if len(agent) != len(worker) {
		return fmt.Errorf("it has %s at the agent, and %d at the worker", numeral.Of(len(agent), noun), len(worker))
	}
	for k, name := range agent {
		if name != worker[k] {
			return fmt.Errorf("its %s number %d is %q at the agent, and %q at the worker", noun, k+1, name, worker[k])
		}
	}
	return nil
}

// check refuses a point that the block must not be run at.
func (s *Shape) check(x []float64) error {
	if len(x) != len(s.Variables) || !payload.Finite(x) {
		return errors.New("the agent sent a malformed point")
	}
	for j, value := range x {
		if value < s.Lower[j] || value > s.Upper[j] {
			return fmt.Errorf("the agent sent %s = %g, and the worker's own bounds are [%g, %g]", s.Variables[j], value, s.Lower[j], s.Upper[j])
		}
		if !s.Lattice.At(j).Has(value) {
			return fmt.Errorf("the agent sent %s = %g, which integer or values rules out at the worker", s.Variables[j], value)
		}
	}
	return nil
}

// offer is the answer to Join. Number tells apart the workers that have one name.
type offer struct {
	name     string
	number   uint64
	likeness state.Likeness
	shape    Shape
}

func (o *offer) code(c *codec.Codec) {
	codec.Text(c, &o.name)
	c.Uint64(&o.number)
	o.likeness.Code(c)
	for _, names := range [...]*[]string{&o.shape.Variables, &o.shape.Outputs} {
		codec.Length(c, names, 1)
		for k := range *names {
			codec.Text(c, &(*names)[k])
		}
	}
	for _, bounds := range [...]*[]float64{&o.shape.Lower, &o.shape.Upper} {
		c.Floats(bounds)
		c.Require(len(*bounds) == len(o.shape.Variables))
	}
	o.shape.Lattice.Code(c)
}

// label names the worker in logs.
func (o *offer) label() string { return link.Printable(shorten(o.likeness.Owner)) }

func (c *contrast) code(coder *codec.Codec) {
	codec.Text(coder, &c.other)
	codec.Text(coder, &c.in)
}

// task is a point, with the agent's timeout or 0. That runs at the worker, so that
// waiting for one is no part of it.
type task struct {
	point   []float64
	timeout time.Duration
}

func (t *task) code(c *codec.Codec) {
	c.Floats(&t.point)
	codec.Integer(c, &t.timeout)
}

// result holds the values as the black box gave them, or else none and its error.
type result struct {
	values  []float64
	failure string
	// changed has the places, in the worker's likeness, of the inputs that changed meanwhile.
	changed []int
}

// fits reports whether a worker with so many inputs can have meant it.
func (r *result) fits(outputs, inputs int) bool {
	return (len(r.values) == 0 || len(r.values) == outputs) && !slices.ContainsFunc(r.changed, func(k int) bool { return k < 0 || k >= inputs })
}

func (r *result) code(c *codec.Codec) {
	c.Floats(&r.values)
	codec.Text(c, &r.failure)
	c.Ints(&r.changed)
}

// occupied is the payload of standBy.
type occupied bool

func (o *occupied) code(c *codec.Codec) { c.Bool((*bool)(o)) }

// shorten makes an error's text fit a frame.
func shorten(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), longestText)], "")
}
