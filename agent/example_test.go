package agent_test

import (
	"context"
	"fmt"
	"log"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// An agent answers each round's terms, until the hub is done.
func Example() {
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Start: []float64{3}}},
		Blocks: []problem.Block{{Name: "square", Variables: []string{"x"}, Objective: func(_ context.Context, x []float64) (float64, error) {
			return x[0] * x[0], nil
		}}},
	}
	lowered, err := p.Lower()
	if err != nil {
		log.Fatal(err)
	}
	h := hub.New(lowered, hub.Config{})
	a, replies := agent.New(&p.Blocks[0], h.Setup(0), nil), make([]message.Reply, 1)
	for !h.Done() {
		if err := a.Step(context.Background(), &h.Terms()[0], &replies[0]); err != nil {
			log.Fatal(err)
		}
		h.Update(replies)
	}
	fmt.Printf("%s at %.3f\n", h.Outcome().Status, h.Outcome().Objective)
	// Output: converged at 0.000
}
