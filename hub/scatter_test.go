package hub_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

func TestTheNoiseThatMattersIsNamed(t *testing.T) {
	t.Parallel()
	for _, integer := range []bool{false, true} {
		r := solve(t, &problem.Problem{
			Variables: []problem.Variable{{Name: "x", Size: 3, Start: []float64{3}, Integer: []bool{false, false, integer}}},
			Blocks: []problem.Block{{Name: "amp", Variables: []string{"x"}, Outputs: []problem.Output{{Name: "unused"}, {Name: "hertz"}, {Name: "watts"}},
				Function: func(_ context.Context, x, outputs []float64) error {
					outputs[0], outputs[1], outputs[2] = 0, 1e6+x[0]+10*hashed(x), 1e-3+1e-7*hashed(x)
					for _, v := range x {
						outputs[2] += 1e-3 * (v - 1) * (v - 1)
					}
					return nil
				}}},
			Minimize: "amp.watts", Constraints: []problem.Constraint{{Name: "fast", Formula: "amp.hertz >= 5e5"}},
		}, hub.Config{})
		b := r.Blocks[0]
		if want := fmt.Sprintf(`output "watts" of block "amp" scatter by about %.2g.`, b.Noise); !strings.Contains(r.Message, want) || b.NoisyOutput != "watts" || b.Noise > 1e-6 {
			t.Errorf("integer %v: %+v, and %s: %s", integer, b, r.Status, r.Message)
		}
	}
}
