package hub

import "github.com/parley-opt/parley/internal/codec"

// Code saves the hub between two rounds, or restores it into a Hub that New has
// just made for the same problem. A run that had ended at a limit, at its target
// or by an interrupt then carries on under the new Config.
func (h *Hub) Code(c *codec.Codec) {
	if h.takeOver(c) {
		return
	}
	h.random.Code(c)
	codec.Integer(c, &h.phase)
	h.check.code(c)
	h.origin.code(c)
	h.closing.Code(c)
	h.counts.code(c)
	h.figures.Code(c)
	codec.Length(c, &h.findings, 1)
	for k := range h.findings {
		h.findings[k].code(c)
	}
	for i := range h.accounts {
		h.accounts[i].Code(c)
		c.Float(&h.traits[i].noise)
		c.Bool(&h.traits[i].nonsmooth)
	}
	codec.Text(c, &h.failure)
	c.Float(&h.horizon.halfway)
	h.record.Code(c)
	begun := h.policy != nil
	c.Bool(&begun)
	if begun && c.Reading() {
		h.policy = h.newPolicy()
	}
	if h.joint != nil {
		h.codeJoint(c)
	}
	if begun && (h.joint == nil || h.config.ADMM) {
		h.policy.Code(c)
	}
	if !c.Reading() {
		return
	}
	c.Require(h.consistent())
	if c.Err() == nil {
		h.resume()
		h.setTerms()
	}
}

func (h *Hub) consistent() bool {
	n := len(h.layout.Start)
	switch h.phase {
	case done:
		return len(h.findings) > 0 && len(h.origin.point) == n
	case gathering:
		return h.gatherer() != nil
	case iterating:
		return h.policy != nil
	default:
		return h.phase < done && len(h.check.point) == n && len(h.check.wanted) == n && len(h.check.values) == len(h.terms)
	}
}

// resume reopens a run that was stopped from outside, if the Config now lets
// it go further. The policy still has the round that it was about to set.
func (h *Hub) resume() {
	if h.phase != done {
		return
	}
	last := h.findings[len(h.findings)-1]
	spent := h.config.MaxRounds > 0 && h.counts.rounds+h.closingRounds() >= h.config.MaxRounds
	if !last.Status.Resumable() || spent || last.Status == TargetReached && h.horizon.decisive(last.point, last.objective).Status != "" {
		return
	}
	h.findings = h.findings[:len(h.findings)-1]
	if h.policy == nil {
		h.phase = opening
		return
	}
	h.goOn()
}
