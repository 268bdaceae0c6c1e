package hub_test

import (
	"context"
	"fmt"
	"log"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/scenarios"
)

// This is the loop that parley.Solve runs across the bus.
func Example() {
	p := scenarios.Dispatch()
	lowered, err := p.Lower()
	if err != nil {
		log.Fatal(err)
	}
	h := hub.New(lowered, hub.Config{})
	agents, replies := make([]*agent.Agent, len(p.Blocks)), make([]message.Reply, len(p.Blocks))
	for i := range agents {
		agents[i] = agent.New(&p.Blocks[i], h.Setup(i), nil)
	}
	for !h.Done() {
		for i, terms := range h.Terms() {
			if err := agents[i].Step(context.Background(), &terms, &replies[i]); err != nil {
				log.Fatal(err)
			}
		}
		h.Update(replies)
	}
	outcome := h.Outcome()
	fmt.Printf("%s at %.1f, with a price of %.3f\n", outcome.Status, outcome.Point, outcome.Multipliers[0])
	// Output: converged at [393.2 334.6 122.2], with a price of 9.148
}
