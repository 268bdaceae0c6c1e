package structure

import (
	"strings"
	"testing"

	"github.com/parley-opt/parley/internal/layout"
)

func TestDescribe(t *testing.T) {
	for want, blocks := range map[string][][]int{
		"The widest block has 4 variables.":                 {{0, 1, 2, 3}},
		"The blocks share no variable.":                     {{0, 1}, {2, 3}},
		"3 blocks share x[2].":                              {{0, 3}, {1, 3}, {2, 3}},
		"2 variables are shared, each by at most 2 blocks.": {{0, 1}, {1, 2}, {2, 3}},
		"No block receives y or 1 other variable.":          {{1, 2}},
	} {
		l := &layout.Layout{
			Lower:     make([]float64, 4),
			Variables: []layout.Variable{{Name: "y"}, {Name: "x", Offset: 1, Size: 3}},
		}
		for _, entries := range blocks {
			l.Blocks = append(l.Blocks, layout.Block{Entries: entries})
		}
		if sentences := Describe(l); sentences[len(sentences)-1] != want {
			t.Errorf("got %q, want it to end in %q", strings.Join(sentences, " "), want)
		}
	}
}
