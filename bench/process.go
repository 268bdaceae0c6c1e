package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/parley-opt/parley/bench/internal/trial"
)

// measured is a trial's outcome, and the wall time of its whole process.
type measured struct {
	trial.Outcome
	wall time.Duration
}

// measure returns the run of median wall time.
func (d *driver) measure(t trial.Trial) (measured, error) {
	request, err := json.Marshal(t)
	if err != nil {
		return measured{}, err
	}
	command := []string{d.nlopt, string(request)}
	if t.Solver == trial.Parley {
		command = []string{d.self, solveChild, string(request)}
	}
	return median(func() (m measured, err error) {
		m.wall, err = execute(&m.Outcome, command...)
		return m, err
	})
}

func median(once func() (measured, error)) (measured, error) {
	var runs []measured
	for began := time.Now(); len(runs) < mostRepeats && time.Since(began) < enoughTime; {
		m, err := once()
		if err != nil {
			return m, err
		}
		runs = append(runs, m)
	}
	slices.SortFunc(runs, func(a, b measured) int { return cmp.Compare(a.wall, b.wall) })
	return runs[len(runs)/2], nil
}

// execute times a process from its start to its exit, and reads the JSON that it prints.
func execute[Answer any](answer *Answer, command ...string) (time.Duration, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	began := time.Now()
	output, err := cmd.Output()
	wall := time.Since(began)
	// The command parley exits with 1 after it has printed a result that is no success.
	if exit, ok := errors.AsType[*exec.ExitError](err); err == nil || ok && exit.ExitCode() == 1 && len(output) > 0 {
		err = json.Unmarshal(output, answer)
	}
	if err != nil {
		return 0, fmt.Errorf("running %s: %w", command, err)
	}
	return wall, nil
}
