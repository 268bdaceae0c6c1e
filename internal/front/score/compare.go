package score

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// Column is what each site measured of one column.
type Column struct {
	// Title names it in a sentence.
	Title string
	Sites []Moments
}

// Compare warns of each site that has columns unlike the other sites', as it would if
// they stood in another order or had other units.
func Compare(sites []string, columns []Column) (warnings []string) {
	// A site's first odd column is described, and the others are only named.
	odd := make([][]string, len(sites))
	for _, c := range columns {
		usual := c.usual()
		for i, m := range c.Sites {
			switch other := c.Sites[usual]; {
			case !m.unlike(other):
			case odd[i] == nil:
				odd[i] = []string{fmt.Sprintf("%s has %s at %s, but %s at %s", c.Title, m.describe(), sites[i], other.describe(), sites[usual])}
			default:
				odd[i] = append(odd[i], c.Title)
			}
		}
	}
	for _, found := range odd {
		if len(found) > 1 {
			found = []string{found[0], "also unlike there: " + numeral.List(len(found)-1, func(k int) string { return found[k+1] })}
		}
		if found != nil {
			warnings = append(warnings, strings.Join(found, "; ")+". Sites may truly differ, but check the units and the order of the columns")
		}
	}
	return warnings
}

// usual is the site that most others are like. The pooled figures would not do, since
// one odd site makes them unlike every site's.
func (c Column) usual() (usual int) {
	most := 0
	for i, candidate := range c.Sites[:min(len(c.Sites), candidates)] {
		alike := len(slices.DeleteFunc(slices.Clone(c.Sites), candidate.unlike))
		if alike > most && candidate.Count >= fewestRows {
			usual, most = i, alike
		}
	}
	return usual
}

func (m Moments) unlike(other Moments) bool {
	fewer := min(m.Count, other.Count)
	if fewer < fewestRows {
		return false
	}
	narrow, wide := min(m.Spread, other.Spread), max(m.Spread, other.Spread)
	gap, stretch := math.Abs(m.Mean-other.Mean), 1.0
	if narrow > 0 { // A rare flag is constant at many sites.
		stretch = wide / narrow
	}
	standardError := math.Sqrt(m.Spread*m.Spread/float64(m.Count-1) + other.Spread*other.Spread/float64(other.Count-1))
	apart := gap > beyondChance*standardError
	shifted := gap > farShift*math.Hypot(narrow, wide)/math.Sqrt2
	return apart && (shifted || stretch > wideStretch) || stretch > hugeStretch && fewer >= steadyRows
}

func (m Moments) describe() string {
	return fmt.Sprintf("mean %s and spread %s", numeral.Real(m.Mean, 4), numeral.Real(m.Spread, 3))
}
