package site

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// unitSite hosts two blocks of one variable in [0, 1], has been set up, and counts
// its evaluations.
func unitSite(t *testing.T) (s *site, calls *[2]int) {
	calls = new([2]int)
	p := &problem.Problem{Variables: []problem.Variable{{Name: "x", Lower: []float64{0}, Upper: []float64{1}}}}
	for i, name := range []string{"a", "b"} {
		p.Blocks = append(p.Blocks, problem.Block{Name: name, Variables: []string{"x"},
			Objective: func(_ context.Context, x []float64) (float64, error) {
				if calls[i]++; !(0 <= x[0] && x[0] <= 1) {
					t.Errorf("evaluated at %v", x)
				}
				return x[0] * x[0], nil
			},
		})
	}
	lowered, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	s = newSite(Config{Problem: p, Layout: lowered, Blocks: []int{0, 1}, Workers: 2, Logger: slog.New(slog.DiscardHandler)}, new(link.Site))
	t.Cleanup(s.startWorkers(t.Context()))
	if err := s.ask(link.Setup, setupFrame(1)); err != nil {
		t.Fatal(err)
	}
	return s, calls
}

func (s *site) ask(kind link.Kind, frame []byte) error {
	s.in, s.out = *codec.Reader(frame), *codec.Writer(s.out.Data()[:0])
	return s.handle(context.Background(), kind)
}

func setupFrame(upper float64) []byte {
	block := message.Setup{Lower: []float64{0}, Upper: []float64{upper}, Unit: []float64{1}}
	c := codec.Writer(nil)
	(&payload.Setup{Blocks: []message.Setup{block, block}, Spent: make([]message.Account, 2)}).Code(c)
	return c.Data()
}

// termsFrame asks the blocks at some places for their values at some points.
func termsFrame(places []int, points ...float64) []byte {
	c := codec.Writer(nil)
	(&payload.Round{Working: places}).Code(c, 2)
	for _, x := range points {
		(&message.Terms{Task: message.Evaluate, Budget: 100, Point: []float64{x}}).Code(c)
	}
	return c.Data()
}

func TestNoPartOfAMalformedFrameIsActedOn(t *testing.T) {
	s, calls := unitSite(t)
	sound := termsFrame([]int{0, 1}, 0.5, 0.5)
	for name, frame := range map[string][]byte{
		"NaN":            termsFrame([]int{0, 1}, 0.5, math.NaN()),
		"out of bounds":  termsFrame([]int{0, 1}, 0.5, 2),
		"unknown block":  termsFrame([]int{0, 2}, 0.5, 0.5),
		"repeated block": termsFrame([]int{0, 0}, 0.5, 0.5),
		"too short":      sound[:len(sound)-1],
		"too long":       termsFrame([]int{0}, 0.5, 0.5),
	} {
		if err := s.ask(link.Terms, frame); !errors.Is(err, errMalformed) || *calls != [2]int{} {
			t.Errorf("%s: got %v, after %v evaluations", name, err, *calls)
		}
	}
	if err := s.ask(link.Setup, setupFrame(2)); !errors.Is(err, errMalformed) {
		t.Errorf("wider bounds gave %v", err)
	}
	if err := s.ask(link.Terms, sound); err != nil || *calls != [2]int{1, 1} {
		t.Errorf("sound terms gave %v, after %v evaluations", err, *calls)
	}
}

func TestARoundWithNoEvaluationAllocatesNothing(t *testing.T) {
	s, calls := unitSite(t)
	frame := termsFrame([]int{0, 1}, 0.5, 0.25)
	allocations := testing.AllocsPerRun(100, func() {
		if err := s.ask(link.Terms, frame); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 || *calls != [2]int{1, 1} {
		t.Errorf("%v allocations in each round, and %v evaluations in all", allocations, *calls)
	}
}

// FuzzRequest checks that no frame crashes a site, or has it evaluate out of bounds.
func FuzzRequest(f *testing.F) {
	f.Add(uint8(link.Setup), setupFrame(1))
	f.Add(uint8(link.Terms), termsFrame([]int{0, 1}, 0.5, 0.5))
	f.Add(uint8(link.Sum), []byte{0})
	f.Add(uint8(link.Share), []byte{1, 0})
	f.Add(uint8(link.Save), []byte{1, 1})
	f.Fuzz(func(t *testing.T, kind uint8, frame []byte) {
		s, _ := unitSite(t)
		s.Folder = state.InMemory()
		if err := s.ask(link.Kind(kind), frame); err != nil && !errors.Is(err, errMalformed) && !errors.Is(err, errLost) {
			t.Errorf("the site would end with %v", err)
		}
	})
}
