package random

import (
	"math"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
)

// A stored run is replayed from its seed, so this number may never change.
func TestStreamsAreFixed(t *testing.T) {
	if got, want := New(7, "boiler").Uint64(), uint64(11070604000175417019); got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}

func TestSeedAndNameBothKeyTheStream(t *testing.T) {
	firsts := map[uint64]bool{}
	for seed := range uint64(4) {
		for _, name := range []string{"", "a", "b", "ab", "ba"} {
			firsts[New(seed, name).Uint64()] = true
		}
	}
	if len(firsts) != 20 {
		t.Errorf("20 streams began in %d ways", len(firsts))
	}
}

func TestDrawsAreUniform(t *testing.T) {
	const draws = 40_000
	s, quarters, signs := New(1, "uniform"), map[float64]int{}, map[float64]int{}
	for range draws {
		quarters[math.Floor(s.Between(-1, 3))]++
		signs[s.Sign()]++
	}
	for _, c := range []struct {
		counts map[float64]int
		bins   []float64
	}{{quarters, []float64{-1, 0, 1, 2}}, {signs, []float64{-1, 1}}} {
		for _, bin := range c.bins {
			if len(c.counts) != len(c.bins) || math.Abs(float64(c.counts[bin]-draws/len(c.bins))) > 400 {
				t.Fatalf("got the counts %v, want equal ones at %v", c.counts, c.bins)
			}
		}
	}
}

func TestRestoredStreamCarriesOn(t *testing.T) {
	original, out := New(3, "saved"), codec.Writer(nil)
	original.Uint64()
	original.Code(out)

	restored, in := New(4, "other"), codec.Reader(out.Data())
	if restored.Code(in); in.Err() != nil || restored.Uint64() != original.Uint64() {
		t.Errorf("the restored stream differs: %v", in.Err())
	}
	in = codec.Reader([]byte("\x03bad"))
	if restored.Code(in); in.Err() == nil {
		t.Error("three letters passed for a position")
	}
}
