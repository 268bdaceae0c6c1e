// Transport drives a hub and two agents over plain function calls, with no NATS.
// To use a transport of your own, put it behind the type call.
//
// Two pumps share a flow of 10, and each knows only its own cost.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// call carries one round's terms to an agent, and brings back its reply.
type call func(ctx context.Context, terms *message.Terms, reply *message.Reply) error

// connect is the agents' side: it needs one block, and the hub's set-up for it.
func connect(block *problem.Block, setup message.Setup) call {
	return agent.New(block, setup, nil).Step
}

// coordinate is the hub's side. The calls of one round may as well run at once.
func coordinate(ctx context.Context, h *hub.Hub, agents []call) (hub.Outcome, error) {
	replies := make([]message.Reply, len(agents))
	for !h.Done() {
		for i, terms := range h.Terms() {
			if terms.Task == message.Idle {
				continue
			}
			if err := agents[i](ctx, &terms, &replies[i]); err != nil {
				return hub.Outcome{}, err
			}
		}
		h.Update(replies)
	}
	return h.Outcome(), nil
}

func pump(name string, friction float64) problem.Block {
	return problem.Block{Name: name, Variables: []string{name}, Objective: func(_ context.Context, flow []float64) (float64, error) {
		return friction * flow[0] * flow[0] * flow[0], nil
	}}
}

func main() {
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "wide", Lower: []float64{0}}, {Name: "narrow", Lower: []float64{0}}},
		Blocks:    []problem.Block{pump("wide", 1), pump("narrow", 16)},
		Constraints: []problem.Constraint{{
			Name: "flow", Relation: problem.Equal, RHS: 10,
			Terms: []problem.Term{{Coefficient: 1, Variable: "wide"}, {Coefficient: 1, Variable: "narrow"}},
		}},
	}
	lowered, err := p.Lower()
	if err != nil {
		log.Fatal(err)
	}
	h := hub.New(lowered, hub.Config{})
	agents := make([]call, len(p.Blocks))
	for i := range agents {
		agents[i] = connect(&p.Blocks[i], h.Setup(i))
	}
	outcome, err := coordinate(context.Background(), h, agents)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, with a cost of %.1f\n", outcome.Status, outcome.Point, outcome.Objective)
}
