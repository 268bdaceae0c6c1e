// Package site hosts agents in one process. It answers the hub's requests, one at a
// time, and spreads each round's work over a pool of workers.
package site

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// Config describes a site.
type Config struct {
	Name string
	// Blocks are the indices, in Problem and its Layout, of the blocks to host.
	Problem *problem.Problem
	Layout  *layout.Layout
	Blocks  []int
	// Workers is at least 1. Slots, if set, is a semaphore that the workers share
	// with other sites.
	Workers int
	Slots   chan struct{}
	// Folder may be nil if no process of the run can crash alone, and no block has an OutageWait.
	// Checkpoints is the site's name for its checkpoints there.
	Folder      *state.Folder
	Checkpoints string
	// Wait limits the hub's silence, unless it is 0.
	Wait      time.Duration
	Heartbeat time.Duration
	Logger    *slog.Logger
	// StandIn returns a block whose function is its pool of workers. hurried says whether
	// the run is winding down, and needed whether the result depends on the present points.
	StandIn func(b *problem.Block, hurried, needed func() bool) *problem.Block
	// Crash, if set, says whether to end with ErrCrashed on getting a round's terms.
	Crash func(round int) bool
}

// ErrCrashed is the end that Config.Crash asks for.
var ErrCrashed = errors.New("simulated crash")

var (
	// errMalformed marks a request to drop.
	errMalformed = errors.New("the hub's frame is unusable")
	errLost      = errors.New("the site does not hold that state")
)

type site struct {
	Config
	link *link.Site
	// agents is nil until the hub has set the site up. Like the slices after it, it
	// is in the order of Blocks.
	agents   []*agent.Agent
	setups   []message.Setup
	scales   []layout.Scales
	relapses []relapse
	terms    []message.Terms
	replies  []message.Reply
	round    round
	// in and out are kept here so that a round allocates no codec.
	in, out    codec.Codec
	rejections int
	// parting says that the link has ended, so that no further evaluation may start.
	parting atomic.Bool
}

func newSite(config Config, end *link.Site) *site {
	n := len(config.Blocks)
	return &site{Config: config, link: end, terms: make([]message.Terms, n), replies: make([]message.Reply, n), relapses: make([]relapse, n)}
}

// Serve answers the hub until the link ends, and returns why: a *link.StoppedError if
// the hub said so.
func Serve(process context.Context, transport link.Transport, config Config) error {
	join := config.join()
	if err := link.CheckSize(config.Name, len(join)); err != nil {
		return err
	}
	end, ctx, err := link.NewSite(process, transport, config.Name, config.Wait,
		link.Config{Heartbeat: config.Heartbeat, Join: join, Logger: config.Logger})
	if err != nil {
		return err
	}
	closeLink := sync.OnceFunc(end.Close)
	defer closeLink()
	s := newSite(config, end)
	working, release := s.outliveLink(process, ctx, closeLink)
	defer release()
	defer s.startWorkers(working)()

	for {
		request, err := end.Next(ctx)
		if err != nil {
			return err
		}
		if err := s.serve(ctx, &request); err != nil {
			return err
		}
	}
}

func (s *site) serve(ctx context.Context, request *link.Request) error {
	if request.NewHub {
		s.agents = nil
	}
	s.in, s.out = *codec.Reader(request.Payload), *codec.Writer(request.Buffer)
	err := s.handle(ctx, request.Kind)
	if err == nil {
		err = link.CheckSize(s.Name, len(s.out.Data()))
	}
	if errors.Is(err, errMalformed) && s.rejections < maxRejections {
		s.rejections++
		s.link.Reject(request, err)
		return nil
	}
	s.rejections = 0
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err == nil:
		s.link.Answer(request, request.Kind, s.out.Data())
	case errors.Is(err, errLost):
		s.link.Answer(request, link.Lost, nil)
	case errors.Is(err, ErrCrashed):
		return err
	default:
		s.report(ctx, request, err)
		return err
	}
	return nil
}

func (s *site) handle(ctx context.Context, kind link.Kind) error {
	switch {
	case kind == link.Setup:
		return s.setUp()
	case s.agents == nil:
		return errLost
	case kind == link.Terms:
		return s.step()
	case kind == link.Sum:
		return s.contribute(ctx)
	case kind == link.Share:
		return s.share()
	case kind == link.Save:
		return s.save()
	default:
		return fmt.Errorf("%w: it is not a request", errMalformed)
	}
}

// report tells the hub why the site is about to end, and stays until it has heard.
// Only an objective's fault ends the run: for any other, a mended site can return.
func (s *site) report(ctx context.Context, request *link.Request, cause error) {
	kind := link.Leave
	if errors.Is(cause, problem.ErrAbort) {
		kind = link.Failure
	}
	ctx, cancel := context.WithTimeout(ctx, s.link.Grace())
	defer cancel()
	for current, err := *request, error(nil); err == nil; current, err = s.link.Next(ctx) {
		s.link.Answer(&current, kind, []byte(cause.Error()))
	}
}

// decoded returns nil if the whole request has been read, and was well formed.
func (s *site) decoded() error {
	if err := payload.End(&s.in); err != nil {
		return fmt.Errorf("%w: %w", errMalformed, err)
	}
	return nil
}

func (s *site) block(place int) *problem.Block { return &s.Problem.Blocks[s.Blocks[place]] }

// join returns the site's account of itself.
func (c *Config) join() []byte {
	join := payload.Join{Started: uint64(time.Now().UnixNano())}
	if c.Folder != nil {
		join.Identity = c.Folder.Identity()
	}
	for _, i := range c.Blocks {
		join.Statistics = join.Statistics || c.Problem.Blocks[i].Statistics != nil
	}
	join.Claim(c.Layout, c.Blocks)
	out := codec.Writer(nil)
	join.Code(out)
	return out.Data()
}
