package coordinator

import (
	"fmt"
	"strings"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/payload"
)

func TestASiteMustHaveTheHubsOutputs(t *testing.T) {
	_, ours := bowl(t)
	ours.Blocks[0].Outputs = []layout.Output{{Name: "cost"}, {Name: "r", Size: 3}}
	for want, outputs := range map[string][]layout.Output{
		"<nil>": {{Name: "cost"}, {Name: "r", Size: 3}},
		"it has 2 outputs at the hub, and 0 at the agent":                  nil,
		`its output number 1 is "cost" at the hub, and "r" at the agent`:   {{Name: "r", Size: 3}, {Name: "cost"}},
		"its output r is of size 3 at the hub, and of size 4 at the agent": {{Name: "cost"}, {Name: "r", Size: 4}},
	} {
		_, theirs := bowl(t)
		theirs.Blocks[0].Outputs = outputs
		var join payload.Join
		join.Code(codec.Reader(joinFrame(theirs)))
		roster := newRoster(&Config{Layout: ours}, nil)
		if _, err := roster.match("site", &join); !strings.HasSuffix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
