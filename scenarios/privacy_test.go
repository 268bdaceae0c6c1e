package scenarios_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

// connect starts a server that opens no port.
func connect(t *testing.T) *nats.Conn {
	t.Helper()
	s, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true})
	if err != nil {
		t.Fatal(err)
	}
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	conn, err := nats.Connect("", nats.InProcessServer(s), nats.Timeout(time.Minute))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

// hosting states f's problem for a process that holds the rows of these agents alone.
func hosting(t *testing.T, f scenarios.Federated, agents ...int) *problem.Problem {
	t.Helper()
	all := f.Agents
	f.Agents = make([]*scenarios.Data, len(all))
	for _, i := range agents {
		f.Agents[i] = all[i]
	}
	p, err := f.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// overhear runs a hub and its sites apart, and returns all that any of them published.
func overhear(t *testing.T, hub *problem.Problem, sites []*problem.Problem, settings parley.Settings) (result *parley.Result, traffic []byte) {
	t.Helper()
	conn := connect(t)
	tap, err := conn.SubscribeSync(">")
	if err != nil {
		t.Fatal(err)
	}
	group, ctx := errgroup.WithContext(t.Context())
	for _, p := range sites {
		group.Go(func() error { return parley.RunAgents(ctx, conn, p, parley.Site{Run: "notes"}) })
	}
	group.Go(func() (err error) {
		result, err = parley.RunHub(ctx, conn, hub, parley.Hub{Run: "notes"}, settings)
		return err
	})
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	if err := conn.Publish("end", nil); err != nil {
		t.Fatal(err)
	}
	for {
		message, err := tap.NextMsg(time.Minute) // It reports a dropped message as an error.
		if err != nil {
			t.Fatal(err)
		}
		if message.Subject == "end" {
			return result, traffic
		}
		traffic = append(fmt.Append(traffic, message.Subject, message.Header), message.Data...)
	}
}

// leaks counts the features that are in the traffic: raw or standardised, in
// either byte order, or as text.
func leaks(traffic []byte, rows []scenarios.Row, n scenarios.Network) (count int) {
	heard := map[uint64]bool{}
	for i := range len(traffic) - 7 {
		heard[binary.LittleEndian.Uint64(traffic[i:])] = true
	}
	for _, row := range rows {
		for j, raw := range row.Features {
			for _, value := range []float64{raw, (raw - n.Mean[j]) / n.Scale[j]} {
				word := math.Float64bits(value)
				if heard[word] || heard[bits.ReverseBytes64(word)] || bytes.Contains(traffic, fmt.Appendf(nil, "%.12f", value)[:10]) {
					count++
				}
			}
		}
	}
	return count
}

func TestNoRowCrossesTheBus(t *testing.T) {
	table := dataset.Generate()
	table.Rows = table.Rows[:120]
	agents, err := table.Deal(3, dataset.Portion{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	f := scenarios.Federated{Agents: agents, Classes: [2]string{"0", "1"}, Features: 4, Hidden: 2, L2: 0.1}
	sites := []*problem.Problem{hosting(t, f, 0), hosting(t, f, 1, 2)}
	listen := func(method parley.Method) int {
		settings := parley.Settings{Method: method, MaxEvals: 300}
		apart, traffic := overhear(t, hosting(t, f), sites, settings)
		trained, err := f.Trained(apart.Variables["x"], apart.SumBefore, apart.SumAfter)
		if err != nil {
			t.Fatal(err)
		}
		together, err := parley.Solve(t.Context(), hosting(t, f, 0, 1, 2), settings)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(apart.Variables["x"], together.Variables["x"]) || trained.Training.Rows()+trained.Validation.Rows() != len(table.Rows) {
			t.Errorf("%s: apart the run gave %+v, and in one process %v", method, trained, together.Variables)
		}
		return leaks(traffic, table.Rows, trained.Network)
	}
	for _, method := range []parley.Method{parley.Auto, parley.ADMM, parley.Paper} {
		if count := listen(method); count > 0 {
			t.Errorf("%s: %d features crossed the bus", method, count)
		}
	}

	// An agent that does send a feature must be caught.
	statistics := sites[0].Blocks[0].Statistics
	honest := statistics.After
	statistics.After = func(ctx context.Context, x []float64) ([]float64, error) {
		counts, err := honest(ctx, x)
		counts[0] = agents[0].Training[0].Features[1]
		return counts, err
	}
	result, traffic := overhear(t, hosting(t, f), sites, parley.Settings{MaxEvals: 50})
	trained, err := f.Trained(result.Variables["x"], result.SumBefore, nil)
	if err != nil {
		t.Fatal(err)
	}
	if count := leaks(traffic, table.Rows, trained.Network); count != 1 {
		t.Errorf("heard %d of the 1 feature that was sent on purpose", count)
	}
}
