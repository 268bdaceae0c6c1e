package hub

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/handover"
	"github.com/parley-opt/parley/internal/method/joint"
)

// takeOver begins Code. If c holds a run of an earlier release, it puts a new Hub
// where that run had come to, and reports that there is no more to read.
func (h *Hub) takeOver(c *codec.Codec) bool {
	run := handover.Read(c)
	if run == nil {
		return false
	}
	over := len(run.Point) == 0 && len(run.Ended) > 0
	if c.Require(len(run.Blocks) == len(h.accounts) && (over || len(run.Point) == len(h.layout.Start))); c.Err() != nil {
		return true
	}
	*h.random = run.Random
	h.counts = counts{rounds: run.Rounds, busiest: run.Busiest, total: run.Total, criticalPath: run.CriticalPath}
	h.figures.OuterIterations = run.OuterIterations
	for i, block := range run.Blocks {
		h.accounts[i], h.traits[i] = block.Account, trait{noise: block.Noise, nonsmooth: block.Nonsmooth}
	}
	h.findings = nil
	for _, f := range run.Ended {
		h.findings = append(h.findings, finding{Ending: f.Ending, point: f.Point, objective: f.Objective, multipliers: f.Multipliers})
	}
	if over {
		h.phase = done
	} else {
		h.compute(func() { h.open(run.Point) })
		h.inheritFall(run.Fall, run.Objective)
		if h.joint != nil && len(run.Safest.X) > 0 {
			h.joint.Show(joint.Point(run.Safest))
		}
	}
	h.setTerms()
	return true
}

// inheritFall gives a start that may be a minimum already a fall by which to size its
// tolerance. With none, it would chase the rounding errors of its objective, which may be NaN.
func (c *course) inheritFall(fall, objective float64) {
	if least := leastFall * math.Abs(objective); least > fall && !math.IsInf(least, 1) {
		fall = least
	}
	if c.record.Fall = max(c.record.Fall, fall); c.joint != nil {
		c.joint.Inherit(c.record.Fall)
	}
}
