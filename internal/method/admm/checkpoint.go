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
