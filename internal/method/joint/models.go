package joint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// models has each block's latest.
type models []model.Vector

// spacings returns the widest at which each variable's slopes were measured.
func (ms models) spacings(region *region.Region) []float64 {
	spacings := make([]float64, len(region.Start))
	for i, block := range region.Blocks {
		for k, j := range block.Entries {
			spacings[j] = max(spacings[j], ms[i].Radius[k])
		}
	}
	return spacings
}

// accuracy returns the largest relative error in any variable's measured slopes.
func (ms models) accuracy(region *region.Region) float64 {
	noise, change := make([]float64, len(region.Start)), make([]float64, len(region.Start))
	for i, block := range region.Blocks {
		v := &ms[i]
		for e, slope := range v.Slopes {
			if o, k := e/len(block.Entries), e%len(block.Entries); slope != 0 {
				j := block.Entries[k]
				noise[j], change[j] = math.Hypot(noise[j], v.Noise[o]/v.Radius[k]), math.Hypot(change[j], slope)
			}
		}
	}
	accuracy := bestAccuracy
	for j := range noise {
		if change[j] > 0 {
			accuracy = max(accuracy, min(noise[j]/change[j], worstAccuracy))
		}
	}
	return accuracy
}

func (ms models) noisy() bool {
	return slices.ContainsFunc(ms, func(v model.Vector) bool { return v.Noisy })
}

// noisiest returns the block whose noise moves the merit most, and by how much.
func (ms models) noisiest(sensitivities [][]float64) (block int, noise float64) {
	for i, v := range ms {
		if effect := floats.Dot(sensitivities[i], v.Noise); v.Noisy && effect > noise {
			block, noise = i, effect
		}
	}
	return block, noise
}

// meetsWall reports whether some wall lies across variable j.
func (ms models) meetsWall(region *region.Region, j int) bool {
	for i := range ms {
		for _, wall := range ms[i].Walls {
			if k := slices.Index(region.Blocks[i].Entries, j); k >= 0 && wall.Normal[k] != 0 {
				return true
			}
		}
	}
	return false
}
