package admm

import "github.com/parley-opt/parley/internal/method/region"

// coupling numbers the blocks' copies of variables, block by block.
type coupling struct {
	entry []int // of x̄, for each copy
	first []int // copy of each block, and then the number of copies
	// private marks the entries that one block alone uses, and no row or
	// regularizer. They have no coupling row.
	private []bool
}

func newCoupling(r *region.Region) coupling {
	c := coupling{first: []int{0}, private: make([]bool, len(r.Start))}
	copies := make([]int, len(r.Start))
	for _, block := range r.Blocks {
		c.entry = append(c.entry, block.Entries...)
		c.first = append(c.first, len(c.entry))
	}
	for _, j := range c.entry {
		copies[j]++
	}
	for j, count := range copies {
		c.private[j] = count == 1 && r.L1[j] == 0 && r.L2[j] == 0
	}
	for _, row := range r.Rows {
		for _, j := range row.Entries {
			c.private[j] = false
		}
	}
	return c
}

// rows yields each copy that has a coupling row, with its entry of x̄.
func (c *coupling) rows(yield func(number, entry int) bool) {
	for number, j := range c.entry {
		if !c.private[j] && !yield(number, j) {
			return
		}
	}
}
