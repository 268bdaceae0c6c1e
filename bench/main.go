// Bench measures Parley beside other solvers, and prints the tables of
// docs/performance.md and docs/peers.md. "make bench" builds what it needs and runs it.
//
// Each run is a process of its own: the command parley, the peers' program in
// nlopt/, or this program again, for problems that the command does not have.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/parley-opt/parley/bench/internal/trial"
)

// driver holds what all tables are measured with.
type driver struct {
	// self, parley and nlopt are the paths of programs.
	self, parley, nlopt string
	// peers says whether to run the other solvers.
	peers bool
	limit time.Duration
}

type part struct {
	name    string
	measure func(*driver) (*table, error)
}

var parts = []part{
	{"paper", (*driver).paperTables},
	{"blocks", sideBySide(size{trial.ARWHEAD, 100}, size{trial.Rosenbrock, 50}, size{trial.Noisy, 100}, size{trial.Nonsmooth, 30})},
	{"profile", (*driver).dataProfile},
	{"path", (*driver).criticalPaths},
	{"speed", (*driver).speed},
	{"costly", (*driver).costlyEvaluations},
	{"hub", (*driver).hubCost},
}

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(args []string) (err error) {
	switch {
	case len(args) == 2 && args[0] == solveChild:
		return trial.Serve(args[1], solve)
	case len(args) == 2 && args[0] == trial.ProfileChild:
		return trial.Serve(args[1], serveProfile)
	case len(args) == 2 && args[0] == hubChild:
		return trial.Serve(args[1], serveHub)
	}
	var d driver
	if d.self, err = os.Executable(); err != nil {
		return err
	}
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.StringVar(&d.parley, "parley", "bin/parley", "the `path` of the command")
	flags.StringVar(&d.nlopt, "nlopt", "bin/bench-nlopt", "the `path` of the peers' program")
	flags.BoolVar(&d.peers, "peers", true, "run the other solvers too")
	flags.DurationVar(&d.limit, "limit", shortLimit, "the time limit of a run in the table blocks")
	page := flags.String("write", "", "also replace the tables in this Markdown `file`, and in those beside it")
	flags.Usage = func() {
		fmt.Fprintf(flags.Output(), "Usage: bench [flags] [table...]\nTables: %s\n", partNames())
		flags.PrintDefaults()
	}
	_ = flags.Parse(args) // It exits on an error.
	chosen, err := choose(flags.Args())
	switch {
	case err != nil:
		return err
	case d.limit <= 0:
		return errors.New("-limit must be positive")
	case *page != "" && !d.peers:
		return errors.New("-write needs the peers, or the page would lose their figures")
	}
	return d.print(chosen, *page)
}

func (d *driver) print(chosen []part, page string) error {
	for _, p := range chosen {
		began := time.Now()
		t, err := p.measure(d)
		if err != nil {
			return fmt.Errorf("table %s: %w", p.name, err)
		}
		fmt.Printf("## %s\n\n%s\n", p.name, t)
		log.Printf("table %s took %.0f s", p.name, time.Since(began).Seconds())
		if page != "" {
			if err := t.replaceIn(page, p.name); err != nil {
				return err
			}
		}
	}
	return nil
}

// choose returns the parts of these names, or all if there are none.
func choose(names []string) ([]part, error) {
	if len(names) == 0 {
		return parts, nil
	}
	var chosen []part
	for _, name := range names {
		i := slices.IndexFunc(parts, func(p part) bool { return p.name == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown table %q: want any of %s", name, partNames())
		}
		chosen = append(chosen, parts[i])
	}
	return chosen, nil
}

func partNames() string {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	return strings.Join(names, ", ")
}
