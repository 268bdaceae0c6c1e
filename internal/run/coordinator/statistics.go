package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
)

// Statistics are each block's, and their sum.
type Statistics struct {
	Parts [][]float64
	Sum   []float64
}

// sum adds up the blocks' statistics: those at the returned point, or those before
// the run if point is nil.
func (c *coordinator) sum(ctx context.Context, point []float64) (Statistics, error) {
	for _, m := range c.roster.order {
		if m.statistics {
			shares := c.sharesOf(point, m)
			shares.Code(c.begin(m))
			c.ask(m, link.Sum)
		}
	}
	if c.pending == 0 {
		return Statistics{}, nil
	}
	parts := make([][]float64, len(c.Layout.Blocks))
	err := c.await(ctx, func(m *member, in *codec.Codec) error {
		var given payload.Vectors
		if given.Code(in); len(given) != len(m.blocks) {
			return codec.ErrMalformed
		}
		for place, i := range m.blocks {
			parts[i] = given[place]
		}
		return nil
	})
	if err != nil {
		return Statistics{}, err
	}
	sum, err := c.add(parts)
	return Statistics{parts, sum}, err
}

func (c *coordinator) sharesOf(point []float64, m *member) payload.Vectors {
	if point == nil {
		return nil
	}
	shares := make(payload.Vectors, len(m.blocks))
	for place, i := range m.blocks {
		for _, entry := range c.Layout.Blocks[i].Entries {
			shares[place] = append(shares[place], point[entry])
		}
	}
	return shares
}

// add sums in block order, so that the bits do not depend on where blocks are hosted.
func (c *coordinator) add(parts [][]float64) ([]float64, error) {
	var sum []float64
	var first string
	for i, part := range parts {
		switch name := c.Layout.Blocks[i].Name; {
		case len(part) == 0:
		case sum == nil:
			sum, first = slices.Clone(part), name
		case len(part) != len(sum):
			return nil, fmt.Errorf("block %q gave %d statistics, and block %q gave %d", first, len(sum), name, len(part))
		default:
			for j, value := range part {
				sum[j] += value
			}
		}
	}
	if !payload.Finite(sum) {
		return nil, errors.New("the sum of the blocks' statistics overflows")
	}
	return sum, nil
}

func (c *coordinator) share(ctx context.Context, sum []float64) error {
	if c.CheckSum != nil {
		if err := c.CheckSum(sum); err != nil {
			return err
		}
	}
	for _, m := range c.roster.order {
		if m.statistics {
			sums := payload.Vectors{sum}
			sums.Code(c.begin(m))
			c.ask(m, link.Share)
		}
	}
	return c.await(ctx, nil)
}
