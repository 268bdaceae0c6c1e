package meeting

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
)

// ErrChanged ends a site's work when a hub that was started again makes another agreement.
var ErrChanged = errors.New("the hub has started again with other flags, or other data at some site: start this agent anew")

// Guest describes a site's side.
type Guest struct {
	Site          string
	Introductions Introductions
	// Wait limits the hub's silence, unless it is 0.
	Wait time.Duration
}

// Attend waits for the agreement, and returns what work makes of it. It ends work's context
// early if the agreement no longer holds. A refusal is a *link.StoppedError.
func (g Guest) Attend(ctx context.Context, transport link.Transport, work func(ctx context.Context, agreement []byte) error) error {
	join, err := json.Marshal(g.Introductions)
	if err != nil {
		return err
	}
	end, linked, err := link.NewSite(ctx, transport, g.Site, g.Wait, link.Config{Join: join})
	if err != nil {
		return err
	}
	defer end.Close()
	first, err := end.Next(linked)
	if err != nil {
		return err
	} else if first.Kind != link.Share {
		return fmt.Errorf("the hub sent a frame of kind %d in place of an agreement", first.Kind)
	}
	agreement := bytes.Clone(first.Payload)
	end.Answer(&first, link.Share, nil)

	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		// Silence and faults are for the run's own link to judge.
		err := confirm(linked, end, agreement)
		if _, stopped := errors.AsType[*link.StoppedError](err); stopped || errors.Is(err, ErrChanged) {
			stop(err)
		}
	}()
	if err = work(working, agreement); err != nil && working.Err() != nil {
		return context.Cause(working)
	}
	return err
}

// confirm answers every later hub that makes the same agreement, and returns why it has stopped.
func confirm(ctx context.Context, end *link.Site, agreement []byte) error {
	for {
		request, err := end.Next(ctx)
		if err != nil {
			return err
		}
		if !bytes.Equal(request.Payload, agreement) {
			return ErrChanged
		}
		end.Answer(&request, link.Share, nil)
	}
}
