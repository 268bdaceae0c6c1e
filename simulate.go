package parley

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/site"
	"github.com/parley-opt/parley/internal/run/subject"
)

// simulator stands between Solve's hub and sites. With no Faults it does nothing.
type simulator struct {
	faults  Faults
	seed    uint64
	network link.Faults
	crashes atomic.Int64
}

func newSimulator(faults Faults, seed uint64) *simulator {
	return &simulator{faults: faults, seed: seed, network: link.Faults{
		Latency: faults.Latency, Loss: faults.Loss, Duplicate: faults.Duplicate, Random: rand.New(random.New(seed, "")),
	}}
}

func (s *simulator) wrap(port *subject.Port) link.Transport {
	if s.faults == (Faults{}) {
		return port
	}
	return s.network.Wrap(port)
}

// serve runs a site, and restarts it after each crash with nothing but its folder.
func (s *simulator) serve(ctx context.Context, server *bus.Server, config site.Config) error {
	if s.faults.Crash > 0 {
		config.Crash = s.schedule(config.Name)
	}
	for {
		port, err := subject.SitePort(server.Conn(), localRun, config.Name)
		if err != nil {
			return err
		}
		if err := site.Serve(ctx, s.wrap(port), config); !errors.Is(err, site.ErrCrashed) {
			return err
		}
		s.crashes.Add(1)
	}
}

// schedule draws once for each round, and not again when it is replayed, so that a
// run gets on however often its sites crash.
func (s *simulator) schedule(name string) func(round int) bool {
	stream, drawn := rand.New(random.New(s.seed, name)), 0
	return func(round int) bool {
		if round <= drawn {
			return false
		}
		drawn = round
		return stream.Float64() < s.faults.Crash
	}
}

func (s *simulator) cost(report *coordinator.Report, elapsed time.Duration) *FaultCost {
	if s.faults == (Faults{}) {
		return nil
	}
	tally := s.network.Tally()
	return &FaultCost{
		Messages: tally.Sent, Lost: tally.Lost, Duplicated: tally.Duplicated,
		Crashes: int(s.crashes.Load()), RoundsRedone: report.RoundsRedone,
		Delay: max(elapsed-report.Working, 0),
	}
}
