package hub_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
)

// TestVastRepliesLeaveTheTermsSound has agents now and then report the largest finite numbers.
func TestVastRepliesLeaveTheTermsSound(t *testing.T) {
	t.Parallel()
	p := worked{variables: "x: {}, y: {}", blocks: "cosh(x - 1) + (x - y)^2; cosh(y - 2); x^2"}.problem(t)
	for seed := range uint64(300) {
		m, random := newTeam(t, p, hub.Config{MaxRounds: 40}), rand.New(rand.NewPCG(seed, 0))
		for !m.hub.Done() {
			terms := m.hub.Terms()
			for i := range terms {
				if terms[i].Task == message.Idle {
					continue
				}
				reply := &m.replies[i]
				if err := terms[i].Check(&m.setups[i]); err != nil {
					t.Fatalf("seed %d: %v: %+v", seed, err, terms[i])
				}
				if err := m.agents[i].Step(t.Context(), &terms[i], reply); err != nil {
					t.Fatal(err)
				}
				numbers := []*float64{&reply.Value, &reply.Report.Change}
				for _, list := range [][]float64{reply.Report.Model.Slope, reply.Report.Model.Hessian, reply.Report.Rises} {
					for k := range list {
						numbers = append(numbers, &list[k])
					}
				}
				for _, number := range numbers {
					if random.IntN(3+int(seed%40)) == 0 {
						*number = math.Copysign(math.MaxFloat64, random.Float64()-0.2)
					}
				}
			}
			m.hub.Update(m.replies)
		}
	}
}
