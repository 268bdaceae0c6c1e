// Package random gives each part of a run a random stream of its own, which
// can be saved and restored.
package random

import (
	"hash/fnv"
	"math"
	"math/rand/v2"

	"github.com/parley-opt/parley/internal/codec"
)

// Stream is a seeded source of random numbers.
type Stream struct{ rand.PCG }

// New returns the stream that a seed and a name key.
func New(seed uint64, name string) *Stream {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // a hash never fails
	var s Stream
	s.Seed(seed, hash.Sum64())
	return &s
}

// Between returns a number drawn uniformly from [low, high).
func (s *Stream) Between(low, high float64) float64 {
	return low + (high-low)*float64(s.Uint64()>>11)/(1<<53)
}

// Sign returns −1 or 1.
func (s *Stream) Sign() float64 { return float64(s.Uint64()>>63)*2 - 1 }

// Code writes or reads the stream's position.
func (s *Stream) Code(c *codec.Codec) {
	state, _ := s.MarshalBinary() // never fails
	c.Bytes(&state)
	if c.Reading() {
		c.Require(s.UnmarshalBinary(state) == nil)
	}
}

// Scattered returns the kth of a sequence in (0, 1) that has no pattern for a problem to share.
func Scattered(k int) float64 { return math.Mod(float64(k+1)*math.Phi, 1) }
