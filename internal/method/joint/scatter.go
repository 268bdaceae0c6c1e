package joint

import (
	"fmt"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
)

// Scatter is the noise of the output that matters most among a block's. Outputs have units of
// their own, so the largest deviation may be of no account. It is zero for an exact block.
type Scatter struct {
	// Output is the entry's name, or empty for a block that has only a value.
	Output    string
	Deviation float64
}

// CodeScatters writes or reads one for each block, or none.
func CodeScatters(c *codec.Codec, scatters *[]Scatter, blocks int) {
	codec.Length(c, scatters, 1)
	c.Require(len(*scatters) == 0 || len(*scatters) == blocks)
	for i := range *scatters {
		codec.Text(c, &(*scatters)[i].Output)
		c.Float(&(*scatters)[i].Deviation)
	}
}

// scatters returns each block's.
func (pos *position) scatters() []Scatter {
	scatters := make([]Scatter, len(pos.models))
	for i, weights := range pos.step.Sensitivities {
		block, noise, chosen := &pos.region.Blocks[i], pos.models[i].Noise, 0
		if !pos.models[i].Noisy || len(noise) == 0 {
			continue
		}
		for k := range noise {
			if weights[k]*noise[k] > weights[chosen]*noise[chosen] {
				chosen = k
			}
		}
		if scatters[i].Deviation = noise[chosen]; len(block.Outputs) > 0 {
			scatters[i].Output = layout.EntryNames(block.Outputs)[block.Used[chosen]]
		}
	}
	return scatters
}

// blameNoise says that a block's noise hides any further gain.
func (pos *position) blameNoise(block int) string {
	scatter, source := pos.scatters()[block], fmt.Sprintf("block %q", pos.region.Blocks[block].Name)
	if scatter.Output != "" {
		source = fmt.Sprintf("output %q of %s", scatter.Output, source)
	}
	return fmt.Sprintf("Noise hides any further gain: the values of %s scatter by about %.2g. "+
		"For a closer answer, have it compute or print more digits.", source, scatter.Deviation)
}
