package payload

import (
	"errors"
	"math"
	"time"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
)

// Checkpoint names a moment at which the hub and all sites saved their state. The
// zero value is the start of the run.
type Checkpoint struct {
	// Serial counts checkpoints. A site stores odd and even ones apart, so a new one
	// never replaces the one that the hub last committed.
	Serial int
	// Nonce tells apart two attempts at the same serial.
	Nonce uint64
}

// Code writes or reads the name.
func (p *Checkpoint) Code(c *codec.Codec) {
	c.Int(&p.Serial)
	c.Uint64(&p.Nonce)
}

// Setup has a site make its agents anew, as they were at a checkpoint.
type Setup struct {
	Run    state.Run
	From   Checkpoint
	Blocks []message.Setup
	// Replay says that the run takes the path of earlier releases again. Otherwise it
	// carries on from where they left it. Spent has the account from which each new agent counts on.
	Replay bool
	Spent  []message.Account
	// WantSamples asks for each block's earlier evaluations, as Samples.
	WantSamples bool
	// Scales turn each block's points into the values that its black box takes.
	Scales []layout.Scales
}

// Code writes or reads the set-up.
func (s *Setup) Code(c *codec.Codec) {
	s.Run.Code(c)
	s.From.Code(c)
	codec.Length(c, &s.Blocks, 5)
	codec.Length(c, &s.Spent, 3)
	c.Require(len(s.Spent) == len(s.Blocks))
	for k := range s.Blocks {
		s.Blocks[k].Code(c)
	}
	for k := range s.Spent {
		s.Spent[k].Code(c)
	}
	c.Bool(&s.Replay)
	c.Bool(&s.WantSamples)
	if len(s.Scales) != len(s.Blocks) {
		s.Scales = make([]layout.Scales, len(s.Blocks))
	}
	for k := range s.Scales {
		codeScales(c, &s.Scales[k], s.Blocks[k].Size())
	}
}

func codeScales(c *codec.Codec, scales *layout.Scales, size int) {
	codec.Length(c, (*[]layout.Scale)(scales), 32)
	c.Require(len(*scales) == 0 || len(*scales) == size)
	for j := range *scales {
		s := &(*scales)[j]
		c.Float(&s.Origin)
		c.Float(&s.Factor)
		c.Float(&s.Lower)
		c.Float(&s.Upper)
		c.Require(s.Factor == 0 || 0 < s.Factor && s.Factor <= math.MaxFloat64 && s.Lower <= s.Upper)
		c.Require(s.Origin == 0 || 0 < s.Lower && s.Lower <= s.Origin && s.Origin <= min(s.Upper, math.MaxFloat64))
	}
}

// Samples are points of one block, with a row of values for each.
type Samples struct {
	Points Vectors
	Values []float64
}

// Code writes or reads the samples of a block that takes size values and gives count.
func (s *Samples) Code(c *codec.Codec, size, count int) {
	s.Points.Code(c)
	c.Floats(&s.Values)
	c.Require(len(s.Values) == count*len(s.Points))
	for _, x := range s.Points {
		c.Require(len(x) == size)
	}
}

// Round heads a frame of terms. The message.Terms of the working blocks follow it.
type Round struct {
	Number int
	// Working lists the blocks that are not idle, in rising order.
	Working []int
}

// Code writes or reads the head, for a site with the given number of blocks.
func (r *Round) Code(c *codec.Codec, blocks int) {
	c.Int(&r.Number)
	c.Ints(&r.Working)
	for k, place := range r.Working {
		c.Require(place < blocks && (k == 0 || r.Working[k-1] < place))
	}
}

// Work heads the answer to terms. A message.Reply for each working block follows it.
type Work struct {
	Took time.Duration
}

// Code writes or reads the head.
func (w *Work) Code(c *codec.Codec) { codec.Integer(c, &w.Took) }

// Vectors holds finite numbers: a vector for each of a site's blocks, or one sum.
type Vectors [][]float64

// Code writes or reads the vectors.
func (v *Vectors) Code(c *codec.Codec) {
	codec.Length(c, (*[][]float64)(v), 1)
	for k := range *v {
		c.Floats(&(*v)[k])
		c.Require(Finite((*v)[k]))
	}
}

// Finite reports whether x holds neither a NaN nor an infinity.
func Finite(x []float64) bool {
	for _, value := range x {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

var errTrailing = errors.New("malformed data: it goes on past its end")

// End returns an error unless c has read all of its data, and found it well formed.
func End(c *codec.Codec) error {
	if len(c.Data()) > 0 {
		return errTrailing
	}
	return c.Err()
}
