package parley_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"sync"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

// Two plants meet one demand at the least cost. Each cost is a black box.
func ExampleSolve() {
	coal := func(_ context.Context, x []float64) (float64, error) { return 8*x[0] + 0.01*x[0]*x[0], nil }
	gas := func(_ context.Context, x []float64) (float64, error) { return 6*x[0] + 0.02*x[0]*x[0], nil }
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "p", Size: 2, Lower: []float64{0}, Upper: []float64{300}}},
		Blocks: []problem.Block{
			{Name: "coal", Variables: []string{"p[0]"}, Objective: coal},
			{Name: "gas", Variables: []string{"p[1]"}, Objective: gas},
		},
		Constraints: []problem.Constraint{{
			Name:     "demand",
			Terms:    []problem.Term{{Coefficient: 1, Variable: "p[0]"}, {Coefficient: 1, Variable: "p[1]"}},
			Relation: problem.Equal, RHS: 350,
		}},
	}

	result, err := parley.Solve(context.Background(), p, parley.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: outputs %.1f at a price of %.2f\n", result.Status, result.Variables["p"], result.Multipliers["demand"])
	// Output: converged: outputs [200.0 150.0] at a price of 12.00
}

// One call of a simulator gives a can's surface and its volume. The least surface
// that holds 1,000 cm³ is as high as it is wide.
func ExampleSolve_outputs() {
	can := func(_ context.Context, x, outputs []float64) error {
		radius, height := x[0], x[1]
		outputs[0], outputs[1] = 2*math.Pi*radius*(radius+height), math.Pi*radius*radius*height
		return nil
	}
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "size", Size: 2, Start: []float64{3}, Lower: []float64{1}}},
		Blocks: []problem.Block{{
			Name: "can", Variables: []string{"size"},
			Outputs: []problem.Output{{Name: "surface"}, {Name: "volume"}}, Function: can,
		}},
		Minimize:    "can.surface",
		Constraints: []problem.Constraint{{Name: "litre", Formula: "can.volume >= 1000"}},
	}

	result, err := parley.Solve(context.Background(), p, parley.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f holds %.0f\n", result.Status, result.Variables["size"], result.Outputs["can"]["volume"])
	// Output: converged: [5.42 10.84] holds [1000]
}

// The hub knows the shape of the problem, and each site only its own objective. They
// would usually be different programs, each with its own connection.
func ExampleRunHub() {
	server, err := bus.Listen(bus.ServerConfig{})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	ctx, conn := context.Background(), server.Conn()
	variables := []problem.Variable{{Name: "x"}}

	var sites sync.WaitGroup
	defer sites.Wait()
	for name, wish := range map[string]float64{"north": 1, "south": 3} {
		own := &problem.Problem{Variables: variables, Blocks: []problem.Block{{
			Name: name, Variables: []string{"x"},
			Objective: func(_ context.Context, x []float64) (float64, error) { return math.Cosh(x[0] - wish), nil },
		}}}
		sites.Go(func() {
			if err := parley.RunAgents(ctx, conn, own, parley.Site{Run: "demo"}); err != nil {
				fmt.Println(err)
			}
		})
	}

	shape := &problem.Problem{Variables: variables, Blocks: []problem.Block{
		{Name: "north", Variables: []string{"x"}},
		{Name: "south", Variables: []string{"x"}},
	}}
	result, err := parley.RunHub(ctx, conn, shape, parley.Hub{Run: "demo"}, parley.Settings{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s at %.3f\n", result.Status, result.Variables["x"][0])
	// Output: converged at 2.000
}

// A callback sees each round, and can end the run.
func ExampleSettings_onRound() {
	p, err := scenarios.Rosenbrock(20, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := parley.Solve(context.Background(), p, parley.Settings{
		OnRound: func(r parley.Round) bool { return r.Number < 10 },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "after", result.Rounds, "rounds")
	// Output: interrupted after 10 rounds
}
