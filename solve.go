package parley

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/pool"
	"github.com/parley-opt/parley/internal/run/site"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// localRun names the only run on Solve's own server.
const localRun = "local"

// Solve minimises p in this process, on an embedded server that opens no port.
//
// A run that ends by itself gives a Result and no error, whatever its status:
// see Status.Success. Cancelling ctx gives the Result so far, as Interrupted,
// together with the context's error. Any other error comes with no Result: it
// matches ErrInvalid if the input is at fault, and names the block if an
// objective panicked or returned problem.ErrAbort.
func Solve(ctx context.Context, p *problem.Problem, settings Settings) (*Result, error) {
	return solve(ctx, p, settings, venue{})
}

func solve(ctx context.Context, p *problem.Problem, settings Settings, v venue) (*Result, error) {
	r, err := newRun(p, settings)
	if err != nil {
		return nil, err
	}
	blocks := make([]int, len(p.Blocks))
	for i := range blocks {
		blocks[i] = i
	}
	if err := cmp.Or(requireObjectives(p, blocks), v.require(p)); err != nil {
		return nil, err
	}
	if r.needsJournal() {
		if err := r.openState(state.Whole, blocks); err != nil {
			return nil, err
		}
		defer r.config.Folder.Close()
	}
	server, err := bus.Listen(bus.ServerConfig{Logger: r.config.Logger})
	if err != nil {
		return nil, err
	}
	defer server.Close()
	if r.pools, err = v.open(p, r.config.Layout.AsStated(), blocks, r.config.Folder, r.config.Logger, r.takeCensus); err != nil {
		return nil, err
	}
	defer r.pools.close()

	r.config.Heartbeat = settings.heartbeat(len(blocks))
	simulator := newSimulator(settings.Simulate, settings.Seed)
	report, err := r.runTogether(ctx, server, r.sites(blocks), simulator)
	result := r.result(report)
	if result != nil {
		result.Faults = simulator.cost(report, result.Elapsed)
		r.pools.finish(string(result.Status), nil)
	} else {
		r.pools.finish("", err)
	}
	return result, classify(err)
}

// heartbeat returns the time between two signs of life.
func (s Settings) heartbeat(blocks int) time.Duration {
	heartbeat := max(link.DefaultHeartbeat, latenciesPerHeartbeat*s.Simulate.Latency)
	if s.SubjectPerBlock {
		return max(heartbeat, time.Duration(blocks)*heartbeatPerSite)
	}
	return heartbeat
}

// sites deals the blocks to one site, or to one each.
func (r *run) sites(blocks []int) []site.Config {
	all := site.Config{
		Name: "agents", Checkpoints: "agents",
		Problem: r.problem, Layout: r.config.Layout.AsStated(), Blocks: blocks,
		Workers: cmp.Or(r.settings.Workers, defaultWorkers(r.problem, blocks)), StandIn: r.pools.standIn,
		Folder: r.config.Folder, Heartbeat: r.config.Heartbeat, Logger: r.config.Logger,
	}
	if !r.settings.SubjectPerBlock {
		return []site.Config{all}
	}
	all.Slots = make(chan struct{}, all.Workers)
	sites := make([]site.Config, len(blocks))
	for i := range sites {
		sites[i] = all
		sites[i].Name = "agent-" + strconv.Itoa(i)
		sites[i].Checkpoints, sites[i].Blocks = sites[i].Name, blocks[i:i+1]
	}
	return sites
}

// runTogether runs the hub and the sites, and waits for all of them to end. A site's
// own error comes before the hub's, which has only its text.
func (r *run) runTogether(ctx context.Context, server *bus.Server, sites []site.Config, simulator *simulator) (*coordinator.Report, error) {
	hubPort, err := subject.HubPort(server.Conn(), localRun)
	if err != nil {
		return nil, err
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	group, running := errgroup.WithContext(running)
	startSites := func() {
		for _, config := range sites {
			group.Go(func() error {
				err := simulator.serve(running, server, config)
				if running.Err() != nil && errors.Is(err, context.Cause(running)) {
					return nil
				}
				return err
			})
		}
	}
	report, err := coordinator.Run(running, onOpen{simulator.wrap(hubPort), startSites}, r.config)
	stop()
	siteErr := group.Wait()
	deadly, _ := errors.AsType[*pool.DeadlyError](siteErr)
	switch deserted, _ := errors.AsType[*pool.DesertedError](siteErr); {
	case deserted != nil && report != nil:
		report.Status, report.Message = r.desertion(deserted)
		return report, nil
	case deadly != nil && report != nil:
		report.Status, report.Message = hub.Failed, r.poolStopMessage(deadly)
		return report, nil
	case errors.Is(siteErr, site.ErrOutage) && report != nil:
		report.Status, report.Message = hub.Failed, r.outageMessage(siteErr)
		return report, nil
	case siteErr != nil:
		return nil, siteErr
	}
	return report, err
}

func (r *run) outageMessage(cause error) string {
	advice := "Its failures were not kept. Once it works again, the same command carries on."
	if r.settings.StateDir == "" {
		advice = "With a state folder, a run can carry on after this."
	}
	return fmt.Sprintf("The run has stopped, since %v. %s", cause, advice)
}

// onOpen calls a function once its transport is open. Sites that start then are heard
// at their first greeting.
type onOpen struct {
	link.Transport
	then func()
}

func (t onOpen) Open(receive func(site string, data []byte)) error {
	if err := t.Transport.Open(receive); err != nil {
		return err
	}
	t.then()
	return nil
}

// hosted reports whether this process can evaluate a block.
func hosted(b *problem.Block) bool { return b.Objective != nil || b.Function != nil }

func requireObjectives(p *problem.Problem, blocks []int) error {
	for _, i := range blocks {
		if b := &p.Blocks[i]; !hosted(b) && !b.Pool {
			return invalid(fmt.Errorf("block %q has no objective, so its agent cannot run here", p.Blocks[i].Name))
		}
	}
	return nil
}
