// Package hub coordinates the agents of a run. It is a state machine, with no
// network, clock or goroutine: replies go in, and the next terms come out.
//
// Most programs never make a Hub, and call parley.Solve. The example drives one by hand.
package hub

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/admm"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// Hub runs one problem from its start to its outcome. It is not safe for
// concurrent use.
type Hub struct {
	course
	random *random.Stream

	phase phase
	check check
	// origin is the current start, with its objective once that is known.
	origin finding
	// closing is the reason for which the final check is under way.
	closing status.Ending
	// findings has the end of each start so far.
	findings []finding
	ranking  ranking

	// replaced says that the present round goes on without some agent.
	replaced bool
	terms    []message.Terms
	tally
	figures method.Figures
}

// New returns a hub at the start of a run. If the constraints contradict each
// other, it is already Done.
func New(lowered *problem.Lowered, config Config) *Hub {
	h := &Hub{
		course: course{layout: lowered, config: config.withDefaults(), region: region.New(lowered, config.Paper != nil)},
		random: random.New(config.Seed, ""),
		terms:  make([]message.Terms, len(lowered.Blocks)),
		tally:  newTally(lowered.Blocks),
	}
	h.ranking = ranking{h.region, h.config.Tol}
	h.horizon = horizon{region: h.region, target: h.config.Target, origin: &h.origin}
	h.region.Watch.Cause = h.config.stopCause
	var refusal error
	if h.config.ADMM {
		h.split, refusal = admm.NewSplit(h.region)
	}
	if refusal != nil {
		h.refuse(refusal)
	} else {
		h.compute(func() { h.open(slices.Clone(lowered.Start)) })
	}
	h.setTerms()
	return h
}

// Setup returns what a block's agent must know before its first round.
func (h *Hub) Setup(block int) message.Setup {
	b := &h.layout.Blocks[block]
	brief := model.Brief{Surrogate: model.Choose(string(h.config.Surrogate)), Crowded: len(h.layout.Blocks) > crowd}
	brief.Joint, brief.Used = h.layout.Joint != nil, b.Used
	for k, j := range b.Entries {
		if !h.region.Private[j] {
			brief.Shared = append(brief.Shared, k)
		}
	}
	setup := message.Setup{
		Brief:   brief,
		Lattice: h.layout.Lattice.Of(b.Entries),
		Seed:    h.config.Seed,
		Paper:   h.config.Paper != nil,
		Lower:   b.Gather(nil, h.layout.Lower),
		Upper:   b.Gather(nil, h.layout.Upper),
		Unit:    b.Gather(nil, h.region.Unit),
	}
	if h.split != nil {
		setup.Brief.Shared, setup.Charge = h.split.Charge(block, h.config.Tol)
	}
	return setup
}

// Done reports whether the run has its Outcome.
func (h *Hub) Done() bool { return h.phase == done }

// Point returns the latest x̄, which is feasible unless the run is Infeasible.
// It is valid until the next Update.
func (h *Hub) Point() []float64 {
	if h.policy == nil {
		return h.origin.point
	}
	return h.policy.Point()
}

// Progress returns the state of the run after the latest round.
func (h *Hub) Progress() Progress {
	f := &h.figures
	return Progress{
		Rounds: h.counts.rounds, OuterIterations: f.OuterIterations, Objective: f.Objective, Lagrangian: f.Lagrangian,
		Epsilon1: f.Epsilon1, Epsilon2: f.Epsilon2, Epsilon3: f.Epsilon3, Distance: f.Distance,
		MaxEvaluations: h.counts.busiest, TotalEvaluations: h.counts.total, CriticalPath: h.counts.criticalPath,
		Gain: f.Gain, Ratio: f.Ratio, Radius: f.Radius, Violation: f.Violation, Slack: f.Slack, Beta: f.Beta,
	}
}

// Terms returns this round's terms, by block. They are valid until the next
// Update or Stop.
func (h *Hub) Terms() []message.Terms { return h.terms }

// Update ends a round. It takes the reply to each of the Terms that were not
// idle, by block, and keeps no reference to them.
func (h *Hub) Update(replies []message.Reply) {
	exhausted := h.count(h.terms, replies)
	h.compute(func() {
		switch {
		case h.replaced:
			h.reopen()
		case h.phase == iterating:
			h.record.TakeOffers(h.terms, replies)
			h.iterate(replies, exhausted)
		case h.phase == gathering:
			h.gather(replies)
		default:
			h.continueCheck(replies, exhausted)
		}
	})
	h.setTerms()
}

// Stop ends the run early. After TimeLimit there are new Terms, for the final
// evaluation. After Interrupted the run is Done, with nothing more evaluated.
func (h *Hub) Stop(why Status) {
	h.stop(h.limit(why))
	h.setTerms()
}

func (h *Hub) stop(reason status.Ending) {
	switch {
	case h.phase == done:
	case h.gatherer() != nil && reason.Status == Interrupted:
		h.endUngathered(reason)
	case h.joint != nil && h.policy != nil && !h.config.ADMM:
		h.endJoint(reason)
	case reason.Status == Interrupted || h.policy == nil:
		h.finish(h.unevaluated(reason))
	case h.phase != closing && h.phase != gathering:
		h.close(reason)
	}
}

func (h *Hub) setTerms() {
	budget := math.MaxInt32
	if h.config.MaxEvals > 0 {
		budget = h.config.MaxEvals
		if h.phase == iterating && (h.joint == nil || h.config.ADMM) {
			budget-- // for the final evaluation
		}
	}
	for i := range h.terms {
		terms := &h.terms[i]
		terms.Task, terms.Start, terms.Leg, terms.Budget = message.Idle, len(h.findings), 0, budget
		terms.Advice.Clear()
		if terms.Width = h.width(i); h.config.ADMM && (h.phase == iterating || h.phase == gathering) {
			terms.Width = model.Width{} // the outputs stay at the agent
		}
		switch h.phase {
		case done:
		case iterating:
			h.policy.Terms(i, terms)
			terms.Advice.Bound()
		case gathering:
			h.gatherer().GatherTerms(i, terms)
		default:
			h.check.terms(&h.layout.Blocks[i], i, terms)
		}
	}
}
