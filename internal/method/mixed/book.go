package mixed

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// book says what points are worth, and keeps the best.
type book struct {
	// problem is as stated. region is the same with a Joint, which a plain problem lacks.
	problem, region *region.Region
	composer        *compose.Composer
	// blocksOf and rowsOf list where each entry appears.
	blocksOf [][]int
	rowsOf   [][]term
	gates    [][]gate
	// mixed says that some variable is continuous.
	mixed bool

	record    joint.Point
	hubRecord *method.Record
	// first is the objective at the start, and margin the difference that noise or rounding could cause.
	first, margin float64
}

// term is an entry's part in a row.
type term struct {
	row         int
	coefficient float64
	// rigid says that the row has no continuous variable.
	rigid bool
}

func newBook(problem *region.Region, record *method.Record) *book {
	joined, n := *problem, len(problem.Start)
	joined.Layout = problem.Joined()
	b := &book{problem: problem, region: &joined, composer: compose.New(&joined), hubRecord: record, blocksOf: make([][]int, n), rowsOf: make([][]term, n)}
	for j := range n {
		b.mixed = b.mixed || problem.Continuous(j)
	}
	for i, block := range problem.Blocks {
		for _, j := range block.Entries {
			b.blocksOf[j] = append(b.blocksOf[j], i)
		}
	}
	for r := range problem.Rows {
		row := &problem.Rows[r]
		rigid := problem.Rigid(row)
		for k, j := range row.Entries {
			b.rowsOf[j] = append(b.rowsOf[j], term{r, row.Coefficients[k], rigid})
		}
	}
	b.gates = b.findGates()
	return b
}

func (b *book) plain() bool { return b.problem.Joint == nil }

// used returns the outputs that the formulas use, or nil for a block that failed.
func (b *book) used(p joint.Point) [][]float64 {
	used := make([][]float64, len(p.Outputs))
	for i, row := range p.Outputs {
		used[i] = model.Pick(row, b.region.Blocks[i].Used)
	}
	return used
}

var failure = compose.Standing{Merit: math.Inf(1), Objective: math.Inf(1), Infeasibility: math.Inf(1), Excess: math.Inf(1), Violation: math.Inf(1)}

func failed(s compose.Standing) bool { return math.IsInf(s.Objective, 1) }

func (b *book) standing(p joint.Point) compose.Standing { return b.assess(p.X, b.used(p)) }

func (b *book) assess(x []float64, used [][]float64) compose.Standing {
	if slices.ContainsFunc(used, func(values []float64) bool { return values == nil }) {
		return failure
	}
	b.region.Watch.Spend(b.region.Joint.Graph.Len() + len(x))
	return b.composer.Assess(x, used)
}

// consider returns a point's standing, and makes it the record if it is the best so far.
func (b *book) consider(p joint.Point) compose.Standing {
	s := b.standing(p)
	if !failed(s) && (len(b.record.X) == 0 || rank(s, b.standing(b.record)) < 0) {
		if b.record = p; b.plain() {
			b.hubRecord.Consider(p.X, slices.Concat(p.Outputs...))
		}
	}
	return s
}

// rank orders standings: the feasible by their objectives, and then the others by their infeasibility.
func rank(a, b compose.Standing) int {
	key := func(s compose.Standing) []float64 {
		if s.Feasible() {
			return []float64{0, s.Objective}
		}
		return []float64{s.Infeasibility, s.Objective}
	}
	return slices.Compare(key(a), key(b))
}

// beats reports whether one standing is better than another by more than noise or rounding.
func (b *book) beats(s, other compose.Standing) bool {
	switch {
	case s.Feasible() != other.Feasible():
		return s.Feasible()
	case s.Feasible():
		return s.Objective < other.Objective-b.margin
	default:
		return s.Infeasibility < (1-lessInfeasible)*other.Infeasibility
	}
}

// overrules reports whether the record shows that the run must not end at p, where a leg has.
func (b *book) overrules(p joint.Point) bool {
	record, s := b.standing(b.record), b.standing(p)
	if b.region.Lattice.Agree(b.record.X, p.X) {
		return record.Feasible() && (!s.Feasible() || record.Objective < s.Objective-b.margin-overruling*max(math.Abs(s.Objective), overruling*math.Abs(b.first-s.Objective)))
	}
	return b.beats(record, s)
}

// size returns that of an objective. It leaves out a constant that outweighs the fall since the start.
func (b *book) size(objective float64) float64 {
	return min(math.Abs(objective), math.Abs(b.first-objective))
}

func (b *book) describe(p joint.Point) joint.Description {
	used := b.used(p)
	d := joint.Description{Standing: b.standing(p), Readings: b.composer.Readings(p.X, used)}
	if residuals := b.composer.Residuals(p.X, used); residuals != nil {
		d.Fit = &compose.Fit{Residuals: residuals}
	}
	return d
}

func (b *book) codeRecord(c *codec.Codec) {
	b.composer.Code(c)
	b.codePoint(c, &b.record)
	c.Float(&b.first)
	c.Float(&b.margin)
}

func (b *book) codePoint(c *codec.Codec, p *joint.Point) {
	b.codePlace(c, &p.X)
	if c.Reading() && len(p.X) > 0 {
		p.Outputs = make([][]float64, len(b.region.Blocks))
	}
	for i := range p.Outputs {
		c.Floats(&p.Outputs[i])
		c.Require(len(p.Outputs[i]) == b.region.Blocks[i].Count())
	}
}

// codePlace codes a point of the lattice, or none.
func (b *book) codePlace(c *codec.Codec, x *[]float64) {
	c.Optional(x, len(b.region.Start))
	c.Require(c.Err() == nil && (len(*x) == 0 || b.region.Lattice.Has(*x)))
}
