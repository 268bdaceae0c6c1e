package site

import (
	"context"
	"errors"

	"github.com/parley-opt/parley/internal/run/link"
)

// outliveLink returns the context for evaluations. When the link ends, those under way may
// finish if there is a folder to keep them in, unless somebody has asked for an end at once.
func (s *site) outliveLink(process, linked context.Context, closeLink func()) (_ context.Context, release func()) {
	if s.Folder == nil || !s.Folder.Durable() {
		return linked, func() {}
	}
	working, cancel := context.WithCancel(process)
	stop := context.AfterFunc(linked, func() {
		s.parting.Store(true)
		cause := context.Cause(linked)
		if stopped, ok := errors.AsType[*link.StoppedError](cause); ok && stopped.AtOnce || process.Err() != nil || s.round.insistent.Load() {
			cancel()
			return
		}
		closeLink() // or the next hub would wait for this site
		if s.round.busy.Load() {
			s.Logger.Warn("finishing the evaluations under way, for the state folder to keep", "cause", cause)
		}
	})
	return working, func() {
		stop()
		cancel()
	}
}
