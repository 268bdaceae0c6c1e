package trustregion

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/parley-opt/parley/internal/local/paper"
)

// Method is the search of Minimize as a method for gonum's [optimize.Minimize].
// Its zero value works. It evaluates independent points at once, as far as
// gonum's Concurrent setting allows, with the same result. Each new best point is
// a major iteration.
//
// It ends with [optimize.MethodConverge] only if Minimize would say Converged.
// Stalled, Unbounded, Failed and bad settings are an [optimize.Failure].
type Method struct {
	Settings Settings

	status optimize.Status
	err    error
}

var errTerminated = errors.New("trustregion: gonum ended the search")

// Uses implements [optimize.Method]: no derivative is used.
func (*Method) Uses(optimize.Available) (optimize.Available, error) {
	return optimize.Available{}, nil
}

// Init implements [optimize.Method].
func (m *Method) Init(_, tasks int) int {
	m.status, m.err = optimize.NotTerminated, nil
	return tasks
}

// Status tells gonum how the search ended.
func (m *Method) Status() (optimize.Status, error) { return m.status, m.err }

// Run implements [optimize.Method].
func (m *Method) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	defer close(operation)
	d := &driver{operation: operation, result: result, tasks: len(tasks)}
	found, err := paper.Search(d.evaluate, slices.Clone(tasks[0].X), paper.Settings(m.Settings))
	d.announce(found)
	if d.terminated {
		return
	}
	switch Status(found.Status) {
	case Converged:
		m.status = optimize.MethodConverge
	case MaxEvals:
		m.status = optimize.FunctionEvaluationLimit
	case Stalled, Unbounded:
		m.status, m.err = optimize.Failure, errors.New("trustregion: the search ended as "+string(found.Status))
	default:
		m.status, m.err = optimize.Failure, err
	}
	operation <- optimize.Task{Op: optimize.MethodDone, Location: tasks[0].Location}
	d.collect(1, nil) // gonum answers with PostIteration
}

// driver speaks gonum's protocol: once PostIteration has come, result is read to
// its end, and only major iterations are sent.
type driver struct {
	operation  chan<- optimize.Task
	result     <-chan optimize.Task
	tasks      int
	announced  []float64
	terminated bool
}

// announce makes the best point a major iteration, if it is new.
func (d *driver) announce(best paper.Result) {
	if best.Evaluations == 0 || math.IsNaN(best.Value) || slices.Equal(best.X, d.announced) {
		return
	}
	d.announced = best.X
	d.operation <- optimize.Task{Op: optimize.MajorIteration, Location: &optimize.Location{X: best.X, F: best.Value}}
	d.collect(1, nil)
}

func (d *driver) evaluate(points [][]float64, values []float64, best paper.Result) (int, error) {
	d.announce(best)
	sent := 0
	for sent < len(points) && !d.terminated {
		group := min(d.tasks, len(points)-sent)
		for range group {
			values[sent] = math.NaN() // for a point that gonum drops as it ends
			d.operation <- optimize.Task{ID: sent, Op: optimize.FuncEvaluation, Location: &optimize.Location{X: points[sent]}}
			sent++
		}
		d.collect(group, values)
	}
	if d.terminated {
		return sent, errTerminated
	}
	return sent, nil
}

// collect waits for count results, or for all if gonum is ending the search.
func (d *driver) collect(count int, values []float64) {
	for task := range d.result {
		switch task.Op {
		case optimize.PostIteration:
			d.terminated = true
		case optimize.FuncEvaluation:
			values[task.ID] = task.F
		default:
		}
		if count--; count == 0 && !d.terminated {
			return
		}
	}
}
