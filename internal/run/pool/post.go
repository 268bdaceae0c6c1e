package pool

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

var errMalformed = errors.New("the agent sent a malformed request")

// post is where one seat of a worker serves one block's agent.
type post struct {
	*Worker
	trade   Trade
	offer   offer
	bench   *bench
	running *sync.WaitGroup
	link    *link.Site

	// request is the latest, and open says that it has no answer yet. That comes when
	// evaluated delivers, or when benchChanged is closed.
	request      link.Request
	open         bool
	evaluated    chan evaluation
	benchChanged <-chan struct{}
	// interrupt ends the evaluation under way.
	interrupt context.CancelFunc
}

// evaluation is what the black box gave.
type evaluation struct {
	values  []float64
	changed []int
	err     error
}

func (p *post) serve(ctx context.Context, seat string) error {
	transport, err := p.Connect(p.trade.Block.Name, seat)
	if err != nil {
		return err
	}
	// The link outlives ctx, for the farewell.
	end, linked, err := link.NewSite(context.WithoutCancel(ctx), transport, seat, p.Wait, link.Config{Heartbeat: p.Heartbeat, Logger: p.Logger})
	if err != nil {
		return err
	}
	defer end.Close()
	p.link, p.interrupt = end, func() {}
	requests := make(chan link.Request)
	p.running.Go(func() { p.relay(linked, requests) })

	for err == nil {
		select {
		case request := <-requests:
			err = p.take(ctx, request)
		case <-p.benchChanged:
			p.answer(changed, nil)
		case result := <-p.evaluated:
			err = p.deliver(ctx, result)
		case <-ctx.Done():
			err = ctx.Err()
		case <-linked.Done():
			err = context.Cause(linked)
		}
	}
	p.interrupt()
	if errors.Is(err, link.ErrNoHub) {
		return fmt.Errorf("no word from the agent of block %q for %v: check that it is running, under the same name for the run, and that the block has pool: true there",
			p.trade.Block.Name, p.Wait)
	}
	p.leave(linked, requests, err)
	return err
}

// relay passes requests on, so that one can arrive while another is being worked on.
func (p *post) relay(linked context.Context, requests chan<- link.Request) {
	for {
		request, err := p.link.Next(linked)
		if err != nil {
			return
		}
		request.Payload = bytes.Clone(request.Payload)
		select {
		case requests <- request:
		case <-linked.Done():
		}
	}
}

// take begins on a request, which ends the work on the one before.
func (p *post) take(ctx context.Context, request link.Request) error {
	p.interrupt()
	p.request, p.open, p.evaluated, p.benchChanged = request, true, nil, nil
	var believed occupied
	var t task
	var c contrast
	switch {
	case request.Kind == link.Join:
		p.answer(link.Join, encode(&p.offer))
	case request.Kind == differs && decode(request.Payload, &c) == nil:
		p.Logger.Warn(differenceWarning, "block", p.trade.Block.Name, "worker", p.offer.label(), "other", link.Printable(c.other), "in", link.Printable(c.in))
		p.answer(changed, nil)
	case request.Kind == standBy && decode(request.Payload, &believed) == nil:
		p.benchChanged = p.bench.leaves(believed)
	case request.Kind == evaluate && decode(request.Payload, &t) == nil:
		return p.begin(ctx, t)
	default:
		return errMalformed
	}
	return nil
}

func (p *post) answer(kind link.Kind, payload []byte) {
	p.link.Answer(&p.request, kind, payload)
	p.open, p.evaluated, p.benchChanged = false, nil, nil
}

func (p *post) begin(ctx context.Context, t task) error {
	if err := p.trade.Shape.check(t.point); err != nil {
		return fmt.Errorf("block %q: %w", p.trade.Block.Name, err)
	}
	if !p.bench.set(true) {
		p.answer(changed, nil)
		return nil
	}
	block, evaluated := *p.trade.Block, make(chan evaluation, 1)
	block.Timeout = min(cmp.Or(block.Timeout, t.timeout), cmp.Or(t.timeout, block.Timeout))
	ctx, p.interrupt = context.WithCancel(ctx)
	p.evaluated = evaluated
	p.running.Go(func() {
		changed := p.trade.Likeness.Watch()
		value, values, err := blackbox.Call(ctx, &block, t.point)
		if values == nil {
			values = []float64{value}
		}
		if err != nil {
			// A scheduler that ends a job may reach the program before the worker, and that
			// says nothing of the point. So a failure is held back for a moment.
			select {
			case <-time.After(p.Heartbeat / 2):
			case <-ctx.Done():
			}
		}
		e := evaluation{values, changed(), err}
		p.bench.set(false)
		evaluated <- e
	})
	return nil
}

// deliver answers with an evaluation, unless its error says nothing of the point.
func (p *post) deliver(ctx context.Context, e evaluation) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case e.err == nil:
		p.answer(evaluate, encode(&result{values: e.values, changed: e.changed}))
	case errors.Is(e.err, status.ErrHost):
		return fmt.Errorf("block %q: %w", p.trade.Block.Name, e.err)
	case errors.Is(e.err, problem.ErrAbort):
		p.answer(link.Failure, []byte(shorten(e.err.Error())))
	default:
		p.answer(evaluate, encode(&result{failure: shorten(e.err.Error())}))
	}
	return nil
}

// leave tells the agent that the seat is going, and stays a moment, until it has heard.
func (p *post) leave(linked context.Context, requests <-chan link.Request, cause error) {
	var why []byte
	if !errors.Is(cause, context.Canceled) {
		why = []byte(shorten(cause.Error()))
	}
	patience := time.After(farewellBeats * p.Heartbeat)
	for p.request.Kind != 0 && linked.Err() == nil {
		if p.open {
			p.answer(link.Leave, why)
		}
		select {
		case p.request = <-requests:
			p.open = true
		case <-linked.Done():
		case <-patience:
			return
		}
	}
}
