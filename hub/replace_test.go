package hub_test

import (
	"testing"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
)

// TestAnAgentCanBeReplacedInAnyRound gives the new agent a function that is higher by 1, so
// that anything left of the old one's values would show.
func TestAnAgentCanBeReplacedInAnyRound(t *testing.T) {
	t.Parallel()
	w := worked{variables: "x: {}, y: {}, z: {}", blocks: "cosh(x - 1) + (x - y)^2; (y - z)^2 + cosh(z - 1)"}
	for name, config := range map[string]hub.Config{"auto": {}, "joint": {}, "integer": {}, "paper": {Paper: &hub.PaperParameters{}}, "admm": {ADMM: true}} {
		p, higher := w.problem(t), distort(w.problem(t), func(_ []float64, value float64) float64 { return value + 1 })
		if name == "joint" {
			p.Minimize = "f0.value + f1.value"
		}
		if name == "integer" {
			p.Variables[2].Integer = []bool{true}
		}
		rounds := solve(t, p, config).progress.Rounds
		for lost := 0; lost < rounds; lost += 1 + rounds/40 {
			m := newTeam(t, p, config)
			for range lost {
				m.round(t)
			}
			m.hub.Replace(1)
			m.agents[1] = agent.New(&higher.Blocks[1], m.setups[1], nil)
			if r := m.finish(t); !r.Status.Success() || !(r.Objective >= 3 && r.Objective < 3+1e-5) {
				t.Errorf("%s, replaced after round %d of %d: %s at %v: %s", name, lost, rounds, r.Status, r.Objective, r.Message)
			}
		}
	}
}
