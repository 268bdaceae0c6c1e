package admm

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/message"
)

// Gathered is what the agents' private variables complete.
type Gathered struct {
	// Point has x̄. Best is the lowest point that had real values, or nil, and has
	// each block's Values or, where there are formulas, its Outputs.
	Point, Best, Values []float64
	Outputs             [][]float64
}

// GatherTerms asks a block for its private variables.
func (f *Fitted) GatherTerms(block int, terms *message.Terms) {
	f.setTerms(block, message.Gather, terms)
	terms.Size = len(f.split.whole.Blocks[block].Entries)
}

// Gather takes the replies to those terms, and reports whether they are complete. It sets the
// sizes of the constraints' terms, which only the agents know.
func (f *Fitted) Gather(replies []message.Reply, sizes []float64) (found Gathered, complete bool) {
	found = Gathered{Point: slices.Clone(f.Point()), Best: slices.Clone(f.Point())}
	f.split.placeShared(found.Best, f.best.xBar)
	f.duals = slices.Repeat([]float64{math.NaN()}, len(sizes))
	agreed := true
	for i := range replies {
		reply, block := &replies[i], &f.split.whole.Blocks[i]
		if reply.Outcome != message.Done || len(reply.Report.Offer.Point) == 0 {
			return Gathered{}, false
		}
		f.split.place(found.Point, i, reply.Point)
		f.split.place(found.Best, i, reply.Report.Offer.Point)
		found.Values, found.Outputs = append(found.Values, reply.Report.Offer.Value), append(found.Outputs, slices.Clone(reply.Gathered.Row))
		agreed = agreed && slices.Equal(block.Gather(nil, found.Best), reply.Report.Offer.Point)
		if f.split.shares != nil {
			agreed = agreed && len(reply.Gathered.Row) == block.Count()
			scatter(f.duals, f.split.shares[i].Constraints, reply.Gathered.Multipliers)
			scatter(sizes, f.split.shares[i].Constraints, reply.Gathered.Sizes)
		}
	}
	if !agreed {
		found.Best = nil
	}
	return found, true
}

// scatter puts values in their places, if there is one for each.
func scatter(whole []float64, places []int, values []float64) {
	for k := 0; k < len(values) && len(values) == len(places); k++ {
		whole[places[k]] = values[k]
	}
}
