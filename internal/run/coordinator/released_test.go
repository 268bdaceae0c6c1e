package coordinator

import (
	"os"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/problem"
)

// Whatever the reader accepts, a hub takes over.
func FuzzReadEdition1(f *testing.F) {
	const samples, header = "../../../testdata/released/", len("parley checkpoint 1\nCRC.")
	for _, name := range []string{"finished", "stopped", "killed"} {
		data, err := os.ReadFile(samples + name + "/state/hub.checkpoint")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data[header:])
	}
	chain := problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 4}},
		Blocks: []problem.Block{
			{Name: "a", Variables: []string{"x[0:2]"}}, {Name: "b", Variables: []string{"x[1:3]"}}, {Name: "c", Variables: []string{"x[2:4]"}},
		},
	}
	l, err := chain.Lower()
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		in := codec.Reader(data)
		stored := readEdition1(in, l, false)
		if in.Err() != nil {
			return
		}
		c := coordinator{Config: Config{Layout: l}}
		run := c.reopen(stored)
		h, handed := hub.New(l, c.Hub), run.Checkpoint()
		if h.Code(handed); handed.Err() != nil || h.Done() && len(h.Outcome().Point) != len(l.Start) {
			t.Errorf("the hub did not take over %+v: %v", run, handed.Err())
		}
	})
}
