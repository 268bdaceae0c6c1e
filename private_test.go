package parley_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// mostlyPrivate has blocks that share two variables, and have so many of their own each.
func mostlyPrivate(blocks, own int) *problem.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	p := &problem.Problem{Variables: []problem.Variable{{Name: "s", Size: 2}}}
	for i := range blocks {
		name, factors := fmt.Sprint("p", i), make([][3]float64, own+1)
		for k := range factors {
			factors[k] = [3]float64{2*random.Float64() - 1, 2*random.Float64() - 1, 2 * random.Float64()}
		}
		p.Variables = append(p.Variables, problem.Variable{Name: name, Size: own})
		p.Blocks = append(p.Blocks, problem.Block{Name: fmt.Sprint("b", i), Variables: []string{"s", name}, Objective: func(_ context.Context, x []float64) (float64, error) {
			a, b := x[0]-factors[own][0], x[1]-factors[own][1]
			sum, private := a*a+b*b, x[2:]
			for k, v := range private {
				sum += math.Cosh(v-factors[k][0]*x[0]-factors[k][1]*x[1]-factors[k][2]) + math.Pow(v-private[(k+1)%own], 4)/10
			}
			return sum, nil
		}})
	}
	return p
}

// constrain gives each block an output, and a constraint on it that binds.
func constrain(p *problem.Problem) *problem.Problem {
	for i := range p.Blocks {
		b := &p.Blocks[i]
		cost := b.Objective
		b.Objective, b.Outputs = nil, []problem.Output{{Name: "cost"}, {Name: "size"}}
		b.Function = func(ctx context.Context, x, outputs []float64) (err error) {
			outputs[1] = x[0]*x[0] + x[2]*x[2] + x[3]*x[3]
			outputs[0], err = cost(ctx, x)
			return err
		}
		p.Constraints = append(p.Constraints, problem.Constraint{Name: b.Name, Formula: b.Name + ".size <= 0.5"})
	}
	p.Minimize = "sum(*.cost)"
	return p
}

// secrets are the values that blocks have received for their private variables.
type secrets struct {
	mutex sync.Mutex
	seen  map[float64]bool
}

// watch notes them. It also has one evaluation of each block fail, in words that quote them.
func (s *secrets) watch(p *problem.Problem) *problem.Problem {
	s.seen = map[float64]bool{}
	for i := range p.Blocks {
		b, calls := &p.Blocks[i], 0
		see := func(x []float64) error {
			s.mutex.Lock()
			defer s.mutex.Unlock()
			for _, v := range x[2:] {
				if math.Abs(v*1e6-math.Round(v*1e6)) > 1e-6 { // a round number is no secret
					s.seen[v] = true
				}
			}
			if calls++; calls == 40 {
				return fmt.Errorf("no value at %v", x[2:])
			}
			return nil
		}
		if objective, function := b.Objective, b.Function; function == nil {
			b.Objective = func(ctx context.Context, x []float64) (float64, error) {
				value, _ := objective(ctx, x)
				return value, see(x)
			}
		} else {
			b.Function = func(ctx context.Context, x, outputs []float64) error { _ = function(ctx, x, outputs); return see(x) }
		}
	}
	return p
}

// leaks counts those that are in some frame, and the frames that quote a failure.
func (s *secrets) leaks(frames [][]byte) (count int) {
	for _, frame := range frames {
		for k := range len(frame) - 7 {
			if s.seen[math.Float64frombits(binary.LittleEndian.Uint64(frame[k:]))] {
				count++
			}
		}
		count += bytes.Count(frame, []byte("no value at"))
	}
	return count
}

// overhear runs a hub and a site apart, and returns what they published after the first
// round: the frames before the last two rounds, and the rest.
func overhear(t *testing.T, p *problem.Problem, method parley.Method) (during, after [][]byte) {
	t.Helper()
	conn := dial(t, listen(t).URL())
	tap, err := conn.SubscribeSync(">")
	must(t, err)
	var result *parley.Result
	group, ctx := errgroup.WithContext(t.Context())
	group.Go(func() error { return parley.RunAgents(ctx, conn, p, parley.Site{Run: "secret"}) })
	group.Go(func() (err error) {
		mark := func(parley.Round) bool { return conn.Publish("round", nil) == nil }
		result, err = parley.RunHub(ctx, conn, p, parley.Hub{Run: "secret"}, parley.Settings{Method: method, OnRound: mark})
		return err
	})
	must(t, group.Wait())
	if result.Status != parley.Converged {
		t.Fatalf("%s: %s", result.Status, result.Message)
	}
	for ended := 0; ended < result.Rounds; {
		message, err := tap.NextMsg(time.Minute) // It reports a dropped message as an error.
		must(t, err)
		switch {
		case message.Subject == "round":
			ended++
		case ended >= result.Rounds-2:
			after = append(after, message.Data)
		case ended > 0:
			during = append(during, message.Data)
		}
	}
	return during, after
}

func TestNoPrivateVariableCrossesTheBusUntilTheEnd(t *testing.T) {
	for name, build := range map[string]func() *problem.Problem{
		"plain":       func() *problem.Problem { return mostlyPrivate(3, 4) },
		"constrained": func() *problem.Problem { return constrain(mostlyPrivate(3, 4)) },
	} {
		var s secrets
		if during, after := overhear(t, s.watch(build()), parley.ADMM); s.leaks(during) > 0 || s.leaks(after) < 3*4 {
			t.Errorf("%s: heard %d secrets during the run, and %d with the result", name, s.leaks(during), s.leaks(after))
		}
		if during, _ := overhear(t, s.watch(build()), parley.Auto); s.leaks(during) == 0 {
			t.Errorf("%s: heard no secret under the default method, which keeps none", name)
		}
	}
}

// A slope or a curvature in the private variables would take 8 bytes for each of them.
func TestFramesDoNotGrowWithThePrivateVariables(t *testing.T) {
	largest := func(own int) (size int) {
		during, _ := overhear(t, mostlyPrivate(2, own), parley.ADMM)
		for _, frame := range during {
			size = max(size, len(frame))
		}
		return size
	}
	if few, many := largest(2), largest(30); many >= few+8*28 {
		t.Errorf("the largest frame has %d bytes with 2 private variables in a block, and %d with 30", few, many)
	}
}

func TestMostlyPrivateBlocksTakeHalfTheRounds(t *testing.T) {
	got, want := solve(t, mostlyPrivate(20, 10), parley.Settings{Method: parley.ADMM}), solve(t, mostlyPrivate(20, 10), parley.Settings{})
	if got.Status != parley.Converged || math.Abs(got.Objective-want.Objective) > 1e-9*want.Objective || 2*got.Rounds > want.Rounds {
		t.Errorf("%s at %v in %d rounds; the default reaches %v in %d", got.Status, got.Objective, got.Rounds, want.Objective, want.Rounds)
	}
}

// BenchmarkMostlyPrivate is a run over a slow network, where rounds are what counts.
func BenchmarkMostlyPrivate(b *testing.B) {
	for _, method := range []parley.Method{parley.Auto, parley.ADMM} {
		b.Run(string(method), func(b *testing.B) {
			var result *parley.Result
			for b.Loop() {
				result = solve(b, mostlyPrivate(20, 10), parley.Settings{Method: method, Simulate: parley.Faults{Latency: 50 * time.Millisecond}})
			}
			b.ReportMetric(float64(result.Rounds), "rounds")
			b.ReportMetric(float64(result.Evaluations.Max), "evaluations")
		})
	}
}
