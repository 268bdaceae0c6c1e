package newton

import (
	"math"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

const (
	// leastRatio is the part of its predicted decrease that a trial must achieve.
	leastRatio = 0.1
	// failedMisfit is the blame for failing at a trial.
	failedMisfit = 2
)

// try sends the trial to the blocks that it moves. Half of the predicted decrease
// is shared out evenly, and half by how much the step bends each block.
func (a *auto) try(gain float64) {
	a.predicted = gain
	var bending float64
	for i := range a.blocks {
		a.blocks[i].share = math.Abs(model.Energy(a.models[i].Metric(), a.partOfStep(i)))
		bending += a.blocks[i].share
	}
	for i, block := range a.region.Blocks {
		state := &a.blocks[i]
		if bending > 0 {
			state.share /= bending
		}
		state.share = gain * (state.share + 1/float64(len(a.blocks))) / 2
		state.task, state.misfit = message.Idle, 0
		for _, j := range block.Entries {
			if a.trial[j] != a.x[j] {
				state.task = message.Try
			}
		}
	}
}

// judge is the ratio test. Doubt counts in the trial's favour, so that slopes
// still lead the way once the values can no longer tell two points apart.
func (a *auto) judge(replies []message.Reply, figures *method.Figures) status.Ending {
	var shortfall, doubt, worst float64
	failed := false
	for i := range a.blocks {
		state, reply := &a.blocks[i], &replies[i]
		switch {
		case state.task == message.Idle:
		case reply.Outcome == message.Failed:
			failed = true
		default:
			state.misfit = reply.Change - a.models[i].Change(a.partOfStep(i))
			shortfall += state.misfit
			doubt += reply.Doubt
			worst = max(worst, math.Abs(state.misfit))
		}
	}
	gained := a.predicted - shortfall
	shortfall /= a.predicted + 2*doubt
	figures.Ratio = gained / a.predicted
	accepted := !failed && 1-shortfall >= leastRatio
	a.blame(replies, shortfall, worst)
	if accepted {
		copy(a.x, a.trial)
		figures.OuterIterations++
	}
	a.watch.noteTrial(a.x, a.predicted, figures.Distance, accepted && shortfall < 0.3)
	// A step that gains far more than foreseen shows that the models curve too
	// much. Otherwise about left is still to be had.
	pending, left := a.pending, a.predicted*min(shortfall*shortfall, 1)
	toZero := accepted && figures.Distance <= a.watch.tol && vanishing(a.predicted, figures.Objective)
	a.predicted, a.pending = 0, status.Ending{}
	if a.firm || !failed && shortfall > -0.5 && a.watch.negligible(left-doubt, figures.Objective, toZero) {
		return pending
	}
	return status.Ending{}
}

// blame turns each block's error into its misfit, and sets the next round. The
// block that erred most bears the whole shortfall, and the others in proportion.
func (a *auto) blame(replies []message.Reply, shortfall, worst float64) {
	if shortfall > 0 {
		worst = 0
		for i := range a.blocks {
			worst = max(worst, a.blocks[i].misfit)
		}
	}
	for i := range a.blocks {
		state := &a.blocks[i]
		switch {
		case state.task == message.Idle:
			continue
		case replies[i].Outcome == message.Failed:
			state.misfit = failedMisfit
		case worst > 0:
			state.misfit = min(state.misfit/worst*math.Abs(shortfall), math.MaxFloat32)
		}
		state.task = message.Centre
	}
}
