package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptible returns a context that the first Ctrl-C or SIGTERM cancels. A
// second one calls kill, unless that is nil, and ends the process. Calling
// release restores the usual handling.
func interruptible(parent context.Context, screen *console, kill func()) (ctx context.Context, release func()) {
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
			if kill != nil {
				kill()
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
