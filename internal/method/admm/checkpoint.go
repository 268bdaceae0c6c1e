package admm

import "github.com/parley-opt/parley/internal/codec"

// Code saves or restores all that lasts between rounds.
func (p *paper) Code(c *codec.Codec) {
	for _, vector := range []*[]float64{&p.xBar, &p.z, &p.y, &p.lambda} {
		size := len(*vector)
		c.Floats(vector)
		c.Require(len(*vector) == size)
	}
	// The multipliers are the next solve's guess.
	c.Floats(&p.solution.RowDual)
	c.Floats(&p.solution.BoundDual)
	c.Require(len(p.solution.RowDual) == len(p.region.Rows) && len(p.solution.BoundDual) == len(p.xBar) ||
		len(p.solution.RowDual)+len(p.solution.BoundDual) == 0)
	c.Float(&p.beta)
	c.Float(&p.lastSlack)
	c.Int(&p.schedule.outer)
	c.Float(&p.schedule.lastEpsilon1)
	// The judge's counts tell the other two phases apart.
	outerMet := p.phase == confirming
	p.judge.code(c, &outerMet)
	p.phase = p.phaseAfter(outerMet)
}

func (j *judge) code(c *codec.Codec, outerMet *bool) {
	for i := range j.force {
		c.Float(&j.force[i])
	}
	for i := range j.refusals {
		c.Int(&j.refusals[i])
	}
	c.Bool(outerMet)
	c.Float(&j.lowestDistance)
	c.Float(&j.lowestLagrangian)
	c.Int(&j.roundsSince)
	c.Int(&j.outersSince)
	c.Int(&j.levelRounds)
}

// Code saves or restores all that lasts between rounds.
func (f *Fitted) Code(c *codec.Codec) {
	n := len(f.xBar)
	c.Fixed(f.whole, f.xBar, f.x, f.z, f.y, f.lambda)
	c.Floats(&f.solution.X)
	c.Floats(&f.solution.RowDual)
	c.Floats(&f.solution.BoundDual)
	c.Require(len(f.solution.RowDual) == len(f.region.Rows) && len(f.solution.BoundDual) == n && len(f.solution.X) == n ||
		len(f.solution.X)+len(f.solution.RowDual)+len(f.solution.BoundDual) == 0)
	codec.Integer(c, &f.stage)
	for i := range f.weights {
		w := &f.weights[i]
		c.Fixed(w.rho, w.at, w.slope, w.hessian)
		c.Optional(&w.creases, len(w.rho))
		c.Float(&w.damping)
		c.Float(&w.stake)
	}
	f.course.code(c, n)
	c.Int(&f.pins)
	c.Int(&f.best.number)
	c.Floats(&f.best.xBar)
	c.Float(&f.best.objective)
	c.Float(&f.best.excess)
	c.Optional(&f.duals, len(f.split.whole.Constraints())-len(f.region.Rows))
	c.Require(f.stage < stages && len(f.best.xBar) == n)
	f.claim.code(c)
}

func (c *claim) code(coder *codec.Codec) {
	if len(c.members) > 0 {
		c.descent.Code(coder)
	}
	c.private.Code(coder)
	c.heard.Code(coder)
	for _, flag := range [...]*bool{&c.met, &c.retried, &c.moved, &c.rough, &c.mixed} {
		coder.Bool(flag)
	}
	for _, figure := range [...]*float64{&c.opening, &c.apart, &c.milestone, &c.noise, &c.excess, &c.exposure} {
		coder.Float(figure)
	}
	coder.Int(&c.setbacks)
	coder.Int(&c.retreats)
}
