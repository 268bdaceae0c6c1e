package hub_test

import (
	"testing"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// team is a hub and its agents, with no bus between them.
type team struct {
	layout  *layout.Layout
	hub     *hub.Hub
	agents  []*agent.Agent
	setups  []message.Setup
	replies []message.Reply
}

func newTeam(t testing.TB, p *problem.Problem, config hub.Config) *team {
	t.Helper()
	lowered, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	team := &team{layout: lowered, hub: hub.New(lowered, config), replies: make([]message.Reply, len(p.Blocks))}
	for i := range p.Blocks {
		team.setups = append(team.setups, team.hub.Setup(i))
		team.agents = append(team.agents, agent.New(&p.Blocks[i], team.setups[i], nil))
	}
	return team
}

// round runs one round, and holds every message to its check.
func (m *team) round(t testing.TB) {
	terms := m.hub.Terms()
	for i := range terms {
		if terms[i].Task == message.Idle {
			continue
		}
		if err := terms[i].Check(&m.setups[i]); err != nil {
			t.Fatalf("%v: %+v", err, terms[i])
		}
		if err := m.agents[i].Step(t.Context(), &terms[i], &m.replies[i]); err != nil {
			t.Fatal(err)
		}
		if err := m.replies[i].Check(&terms[i]); err != nil {
			t.Fatalf("%v: %+v", err, m.replies[i])
		}
	}
	m.hub.Update(m.replies)
}

// result is the end of a run.
type result struct {
	hub.Outcome
	progress  hub.Progress
	variables map[string][]float64
}

func (m *team) finish(t testing.TB) result {
	t.Helper()
	for !m.hub.Done() {
		m.round(t)
	}
	r := result{m.hub.Outcome(), m.hub.Progress(), map[string][]float64{}}
	for _, v := range m.layout.Variables {
		r.variables[v.Name] = r.Point[v.Offset : v.Offset+max(v.Size, 1)]
	}
	return r
}

func solve(t testing.TB, p *problem.Problem, config hub.Config) result {
	t.Helper()
	return newTeam(t, p, config).finish(t)
}
