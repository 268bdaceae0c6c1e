package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

const (
	// hubChild is the argument that makes this program a hub, with its own server.
	hubChild = "child-hub"
	hubRun   = "bench"
)

// roundCost is the mean cost of a round to the hub's process.
type roundCost struct {
	CPU time.Duration
	// Bytes were sent and received by the hub.
	Bytes float64
}

// hubCost runs the hub in a process of its own, so that none of the agents' work
// counts as its own.
func (d *driver) hubCost() (*table, error) {
	out := newTable("Blocks", "1 site", "10 sites", "100 sites", "1,000 sites", "Bytes for each block")
	for _, blocks := range []int{100, 1000, 10_000} {
		cells := []string{numeral.Count(blocks), "", "", "", "", ""}
		for column, sites := 1, 1; sites <= min(blocks, 1000); column, sites = column+1, 10*sites {
			cost, err := d.runApart(blocks, sites)
			if err != nil {
				return nil, fmt.Errorf("%d blocks on %d sites: %w", blocks, sites, err)
			}
			cells[column] = duration(cost.CPU)
			if sites == 1 {
				cells[5] = figure(cost.Bytes / float64(blocks))
			}
		}
		out.row(cells...)
	}
	return out, nil
}

// hubProblem is the part of ARWHEAD from one block up to, and without, another.
// Each block's entries are a variable of their own, so that a site need not hold
// all the others', of which a thousand copies would fill this process.
func hubProblem(from, to int) (*problem.Problem, error) {
	one, err := scenarios.ARWHEAD(5, nil)
	if err != nil {
		return nil, err
	}
	p := &problem.Problem{Variables: []problem.Variable{{Name: "shared", Start: []float64{0.5}}}}
	for k := from; k < to; k++ {
		name := fmt.Sprint("x", k)
		p.Variables = append(p.Variables, problem.Variable{Name: name, Size: 4, Start: scenarios.Random(uint64(k))(4)})
		p.Blocks = append(p.Blocks, problem.Block{Name: name, Variables: []string{name, "shared"}, Objective: one.Blocks[0].Objective})
	}
	return p, nil
}

func (d *driver) runApart(blocks, sites int) (cost roundCost, err error) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	hub := exec.CommandContext(ctx, d.self, hubChild, fmt.Sprint(blocks))
	hub.Stderr = os.Stderr
	pipe, err := hub.StdoutPipe()
	if err != nil {
		return cost, err
	}
	if err := hub.Start(); err != nil {
		return cost, err
	}
	output := json.NewDecoder(pipe)
	var url string
	if err = output.Decode(&url); err == nil {
		if err = runSites(ctx, url, blocks, sites); err == nil {
			err = output.Decode(&cost)
		}
	}
	if err != nil {
		stop()
	}
	return cost, errors.Join(err, hub.Wait())
}

// runSites deals the blocks to sites, each with a TCP connection of its own.
func runSites(ctx context.Context, url string, blocks, sites int) error {
	group, ctx := errgroup.WithContext(ctx)
	for k := range sites {
		group.Go(func() error {
			own, err := hubProblem(k*blocks/sites, (k+1)*blocks/sites)
			if err != nil {
				return err
			}
			conn, err := bus.Dial(ctx, bus.DialConfig{URL: url})
			if err != nil {
				return err
			}
			defer conn.Close()
			return parley.RunAgents(ctx, conn, own, parley.Site{Run: hubRun, Wait: patience})
		})
	}
	return group.Wait()
}

// serveHub prints its server's URL, and then runs to the end. The first round,
// which follows the set-up, is not counted.
func serveHub(blocks int) (roundCost, error) {
	p, err := hubProblem(0, blocks)
	if err != nil {
		return roundCost{}, err
	}
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0"})
	if err != nil {
		return roundCost{}, err
	}
	defer server.Close()
	if err := json.NewEncoder(os.Stdout).Encode(server.URL()); err != nil {
		return roundCost{}, err
	}
	var spent []roundCost
	var clockErr error
	result, err := parley.RunHub(context.Background(), server.Conn(), p, parley.Hub{Run: hubRun, Wait: patience}, parley.Settings{
		OnRound: func(parley.Round) bool {
			traffic := server.Conn().Stats()
			soFar := roundCost{Bytes: float64(traffic.InBytes + traffic.OutBytes)}
			soFar.CPU, clockErr = cpuTime()
			spent = append(spent, soFar)
			return clockErr == nil
		},
	})
	if err = errors.Join(err, clockErr); err != nil {
		return roundCost{}, err
	}
	rounds := len(spent) - 1
	if !result.Status.Success() || rounds < 1 {
		return roundCost{}, fmt.Errorf("the run ended as %s in round %d", result.Status, result.Rounds)
	}
	first, last := spent[0], spent[rounds]
	return roundCost{(last.CPU - first.CPU) / time.Duration(rounds), (last.Bytes - first.Bytes) / float64(rounds)}, nil
}
