// Package sample is an agent's store of evaluations. Every evaluation of the default
// method enters it, and every model reads it.
package sample

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

// ErrUndefined reports that the black box has no value at or next to a point.
var ErrUndefined = errors.New("the black box fails here")

// Oracle fills values with the black box's value at each point, or NaN.
type Oracle interface {
	Evaluate(points [][]float64, values []float64) error
}

// Sample is a point with its real value, which is NaN if the point failed.
type Sample struct {
	X     []float64
	Value float64
}

// Code writes or reads a sample of n variables, or an empty one.
func (s *Sample) Code(c *codec.Codec, n int) {
	c.Optional(&s.X, n)
	c.Float(&s.Value)
}

// Store keeps the latest samples of one black box, and what they show of its noise.
type Store struct {
	Box
	Random *random.Stream
	// Centre is the block's part of x̄.
	Centre Station
	Noise  Noise
	// Ceiling says which values lie beyond an edge.
	Ceiling Ceiling
	Outputs Outputs

	oracle Oracle
	// The samples form a ring of up to capacity, in which next is the oldest.
	points, values []float64
	hashes         []uint64
	capacity, next int
	// Spent counts the samples that have entered.
	Spent int
	// Failed says that some point has.
	Failed bool
}

// NewStore returns an empty store.
func NewStore(box Box, oracle Oracle, stream *random.Stream) *Store {
	return &Store{Box: box, oracle: oracle, Random: stream, capacity: 1}
}

// Reserve makes room for count samples, as far as a block's memory allows.
func (s *Store) Reserve(count int) {
	room := max(mostNumbers/max(s.Size(), 1), 1)
	if s.Outputs.Width > 0 {
		room = max(mostOutputs/(s.Size()+s.Outputs.Width), 2*s.Size()+1)
	}
	if count = min(count, room); count > s.capacity {
		n := s.Size()
		if rows := s.Outputs.rows; len(rows) > 0 {
			s.Outputs.rows = slices.Concat(rows[s.next:], rows[:s.next])
		}
		s.points = slices.Concat(s.points[s.next*n:], s.points[:s.next*n])
		s.values = slices.Concat(s.values[s.next:], s.values[:s.next])
		s.hashes = slices.Concat(s.hashes[s.next:], s.hashes[:s.next])
		s.capacity, s.next = count, 0
	}
}

// Len returns how many samples the store holds.
func (s *Store) Len() int { return len(s.values) }

// At returns sample k, which is valid until the next one enters.
func (s *Store) At(k int) Sample {
	n := s.Size()
	return Sample{s.points[k*n : (k+1)*n], s.values[k]}
}

// Add takes in a sample, in place of the oldest if there is no room.
func (s *Store) Add(x []float64, value float64) {
	s.Spent++
	s.Failed = s.Failed || math.IsNaN(value)
	s.Noise.note(value)
	if s.Len() < s.capacity {
		s.points, s.values, s.hashes = append(s.points, x...), append(s.values, value), append(s.hashes, hash(x))
		return
	}
	copy(s.At(s.next).X, x)
	s.values[s.next], s.hashes[s.next] = value, hash(x)
	s.next = (s.next + 1) % s.capacity
}

// Known returns the value at x, if the store has it.
func (s *Store) Known(x []float64) (float64, bool) {
	if slices.Equal(x, s.Centre.Actual.X) && len(x) > 0 {
		return s.Centre.Actual.Value, true
	}
	if k := s.find(x); k >= 0 {
		return s.values[k], true
	}
	return 0, false
}

// find returns the index of the sample at x, or −1.
func (s *Store) find(x []float64) int {
	wanted := hash(x)
	for k, h := range s.hashes {
		if h == wanted && slices.Equal(x, s.At(k).X) {
			return k
		}
	}
	return -1
}

// Bracketed returns the points at which a verdict's advice wants values.
func (s *Store) Bracketed(advice *model.Advice) (points [][]float64) {
	for _, move := range advice.Moves {
		points = append(points, With(s.Centre.X, move.Entry, move.To))
	}
	if len(advice.Points) > 0 {
		points = slices.AppendSeq(points, slices.Chunk(advice.Points, s.Size()))
	}
	return points
}

// Evaluate returns the value at each point, and pays in one batch for those that are new.
func (s *Store) Evaluate(points ...[]float64) ([]float64, error) {
	if s.Outputs.Width > 0 {
		return s.distances(points)
	}
	values := make([]float64, len(points))
	var wanted [][]float64
	var places []int
	for k, x := range points {
		var known bool
		if values[k], known = s.Known(x); !known {
			wanted, places = append(wanted, x), append(places, k)
		}
	}
	if len(wanted) == 0 {
		return values, nil
	}
	fresh := make([]float64, len(wanted))
	if err := s.oracle.Evaluate(wanted, fresh); err != nil {
		return nil, err
	}
	for k, value := range fresh {
		s.Add(wanted[k], value)
		values[places[k]] = value
	}
	return values, nil
}

// Value returns the value at one point.
func (s *Store) Value(x []float64) (float64, error) {
	values, err := s.Evaluate(x)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// hash is FNV-1a over whole numbers.
func hash(x []float64) uint64 {
	const offset, prime = 14695981039346656037, 1099511628211
	h := uint64(offset)
	for _, v := range x {
		h = (h ^ math.Float64bits(v)) * prime
		h ^= h >> 32
	}
	return h
}

// Code saves the store, or restores it into one that NewStore has just made.
func (s *Store) Code(c *codec.Codec) {
	n := s.Size()
	c.Fixed(s.Unit)
	s.Centre.Code(c, n)
	s.Noise.code(c)
	s.Ceiling.code(c, n)
	c.Floats(&s.points)
	c.Floats(&s.values)
	for _, count := range [...]*int{&s.capacity, &s.next, &s.Spent} {
		c.Int(count)
	}
	if c.Bool(&s.Failed); s.Outputs.Width > 0 {
		s.Outputs.code(c, s.Len())
	}
	c.Require(len(s.points) == n*s.Len() && s.next <= s.Len() && s.Len() <= s.capacity && s.next < s.capacity)
	if c.Reading() && c.Err() == nil {
		s.hashes = s.hashes[:0]
		for k := range s.values {
			s.hashes = append(s.hashes, hash(s.At(k).X))
		}
	}
}
