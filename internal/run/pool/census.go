package pool

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// Census counts the seats of a block's live workers, and says whether its values are of one program.
type Census struct {
	Busy, Idle int
	Discord    Discord
}

func (c *Census) code(coder *codec.Codec) {
	coder.Int(&c.Busy)
	coder.Int(&c.Idle)
	codec.Integer(coder, &c.Discord)
	coder.Require(Alike <= c.Discord && c.Discord <= Mixed)
}

// Publish tells a hub in another process of a block's census. The next makes up for one that is lost.
func (c Census) Publish(transport link.Transport, block string) {
	transport.Send(subject.Block(block), encode(&c))
}

// HearCensuses opens a transport, and passes on what is published for the blocks with a pool.
func HearCensuses(transport link.Transport, blocks []problem.Block, hear func(block string, c Census)) error {
	names := map[string]string{}
	for i := range blocks {
		if b := &blocks[i]; b.Pool {
			names[subject.Block(b.Name)] = b.Name
		}
	}
	return transport.Open(func(token string, data []byte) {
		var c Census
		if name, known := names[token]; known && decode(data, &c) == nil {
			hear(name, c)
		}
	})
}
