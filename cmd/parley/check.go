package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/internal/front/structure"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check FILE",
		Short: "Validate a problem file, and evaluate each block once",
		Long: `Check validates a problem file, prints its structure, and tests whether its
linear constraints can be met. It then evaluates each block once, at the point
from which a run would start, and shows what each program was given and what
was read from it. The exit code is 1 if either test fails.`,
		Example: "  parley check examples/dispatch.yaml",
		Args:    arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := problemfile.Read(args[0])
			if err != nil {
				return err
			}
			ctx, release := interruptible(cmd.Context(), newConsole(cmd.ErrOrStderr(), false), file)
			defer release()
			defer closeFile(cmd, file)
			for i := range file.Problem.Blocks {
				if file.Kind(i) != problemfile.Remote {
					if err := file.HostAgent(i); err != nil {
						return err
					}
				}
			}
			return check(ctx, newSummary(cmd.OutOrStdout()), file)
		},
	}
}

func check(ctx context.Context, s summary, file *problemfile.File) error {
	l, err := file.Problem.Lower()
	if err != nil {
		return err
	}
	s.line(strings.Join(structure.Describe(l), "\n"))
	h := hub.New(linearPart(l), hub.Config{})
	if h.Done() {
		outcome := h.Outcome()
		s.line(string(outcome.Status) + ": " + outcome.Message)
		return s.end(statusError(outcome.Status))
	}
	if len(l.Rows) > 0 && len(l.Constraints()) > len(l.Rows) {
		s.line("The linear constraints can be met.")
	} else if len(l.Rows) > 0 {
		s.line("The constraints can be met.")
	}
	// The blocks may take hours, so this much is shown first.
	if err := s.end(nil); err != nil {
		return err
	}
	blocks, rows := tapOutputs(file.Problem.Blocks, l)
	ran := accounts{byBlock: map[string]program.Account{}}
	file.Observe(ran.add)
	replies, err := evaluateOnce(ctx, blocks, h, file.Settings.Workers)
	if s.programs(blocks, ran.byBlock); err != nil {
		return s.end(classify(err))
	}
	s.trials(file.Problem.Blocks, h.Terms(), replies)
	if l.Joint != nil {
		if undefined := s.joint(l, h.Point(), rows, replies); undefined != "" {
			s.line()
			s.line("At the start, " + undefined + " has no finite value.")
			return s.end(statusError(parley.Failed))
		}
	}
	if slices.ContainsFunc(replies, func(r message.Reply) bool { return r.Outcome == message.Failed }) {
		s.line()
		s.line("A run would look near the start for a point at which every block succeeds.")
		return s.end(statusError(parley.Failed))
	}
	return s.end(nil)
}

// evaluateOnce does a run's first round, in which each agent evaluates the start.
func evaluateOnce(ctx context.Context, blocks []problem.Block, h *hub.Hub, workers int) ([]message.Reply, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(workers, runtime.GOMAXPROCS(0)))
	replies := make([]message.Reply, len(blocks))
	for i := range blocks {
		if blocks[i].Objective != nil {
			a := agent.New(&blocks[i], h.Setup(i), nil)
			group.Go(func() error { return a.Step(ctx, &h.Terms()[i], &replies[i]) })
		}
	}
	return replies, group.Wait()
}

// trials lists each block's value, and then the failures with their causes.
func (s summary) trials(blocks []problem.Block, terms []message.Terms, replies []message.Reply) {
	s.section("blocks at the start", len(blocks), func(i int) []string {
		value := numeral.Real(replies[i].Value, 10)
		switch {
		case blocks[i].Objective == nil && blocks[i].Function == nil && blocks[i].Pool:
			return []string{blocks[i].Name, "left to its workers: its program is not here"}
		case blocks[i].Objective == nil && blocks[i].Function == nil:
			return []string{blocks[i].Name, "left to its agent"}
		case replies[i].Outcome == message.Failed:
			value = "failed"
		case len(blocks[i].Outputs) > 0:
			value = numeral.Of(len(blocks[i].Outputs), "output")
		}
		return []string{blocks[i].Name, value, "in " + numeral.Duration(replies[i].Account.Busy)}
	})
	var failed []int
	for i := range replies {
		if replies[i].Outcome == message.Failed {
			failed = append(failed, i)
		}
	}
	s.section("failures", len(failed), func(k int) []string {
		i := failed[k]
		cause := strings.ReplaceAll(replies[i].Failure, "\n", "\n\t  ")
		return []string{fmt.Sprintf("%s at (%s): %s", blocks[i].Name, entries(terms[i].Point, ", "), cause)}
	})
}
