package pool

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// DeadlyError says that one worker after another was lost at a point. That stops the run and does
// not fail the point: if the losses were chance, the run can carry on to the same result.
type DeadlyError struct {
	Block   string
	Point   []float64
	Workers []string
}

func (e *DeadlyError) Error() string {
	return fmt.Sprintf("%d workers of block %q were lost in turn at the point %s: %s. If it kills them, as by taking all memory, "+
		"have the program fail there instead, or rule it out with a bound",
		len(e.Workers), e.Block, numeral.Point(e.Point), strings.Join(e.Workers, ", "))
}

// takeToll counts the workers lost at a job that no live seat has. After each the job pauses,
// or it would pass through many that are going for one cause, such as the end of a batch job.
func (d *dealer) takeToll(j *job) {
	lost := slices.Clone(j.departed)
	for _, s := range j.holders {
		lost = append(lost, s.label())
	}
	more := len(lost) > j.toll
	if j.toll = len(lost); !more || d.deadly != nil {
		return
	}
	j.pausedUntil = d.now.Add(firstPause * d.Heartbeat << (j.toll - 1))
	if j.toll > 1 {
		d.Logger.Warn(fmt.Sprintf("%d workers have been lost at one point: the run stops at %d", j.toll, deadlyToll), "point", numeral.Point(j.point))
	}
	if j.toll >= deadlyToll {
		d.deadly = &DeadlyError{d.Block.Name, j.point, lost}
	}
}
