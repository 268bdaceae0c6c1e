package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// programOwner is a problem file, as far as its programs go.
type programOwner interface {
	LogTo(*slog.Logger)
	Kill()
}

// interruptible returns a context that the first Ctrl-C or SIGTERM cancels. A
// second one ends the process, and the programs of the file, which may be nil.
// Until then they log to the screen. Calling release restores the usual handling.
func interruptible(parent context.Context, screen *console, file programOwner) (ctx context.Context, release func()) {
	if file != nil {
		file.LogTo(screen.logger())
	}
	ctx, cancel := context.WithCancel(parent)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	// A closed terminal must not leave programs behind, nor end a run under nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A closed pipe becomes an error of the write, so the command can still clean up.
	pipes := make(chan os.Signal, 1)
	signal.Notify(pipes, syscall.SIGPIPE)
	go func() {
		if _, received := <-signals; !received {
			return
		}
		cancel()
		if !discardEchoes(signals) {
			return
		}
		screen.logger().Info("stopping; interrupt again to exit at once")
		if _, received := <-signals; received {
			if file != nil {
				file.Kill()
			}
			screen.setStatus("")
			os.Exit(exitInterrupted)
		}
	}()
	return ctx, func() {
		signal.Stop(pipes)
		signal.Stop(signals)
		close(signals)
		cancel()
	}
}

// discardEchoes passes over the signals of the next moment, since one request can
// arrive twice: timeout(1) signals the process, and then its group. It reports
// whether the channel is still open.
func discardEchoes(signals <-chan os.Signal) bool {
	for moment := time.After(sameSignal); ; {
		select {
		case _, open := <-signals:
			if !open {
				return false
			}
		case <-moment:
			return true
		}
	}
}
