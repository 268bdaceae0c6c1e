package link

import (
	"fmt"
	"testing"
)

// BenchmarkExchange times a round of the bus alone, in one process: a request to each
// site, and an answer of the same size.
func BenchmarkExchange(b *testing.B) {
	for _, c := range []struct{ sites, bytes int }{{1, 100}, {1, 100_000}, {1, 10_000_000}, {10, 100}, {100, 100}, {1000, 100}} {
		b.Run(fmt.Sprintf("sites=%d/bytes=%d", c.sites, c.bytes), func(b *testing.B) {
			r := newRig(b)
			h, payload := r.hub(), make([]byte, c.bytes)
			peers := make([]*Peer, c.sites)
			for k := range peers {
				r.namedSite(fmt.Sprint("site", k), echo)
				peers[k] = answerOf(b, h).Peer
			}
			for b.Loop() {
				for _, peer := range peers {
					h.Ask(peer, Terms, payload)
				}
				for range peers {
					answerOf(b, h)
				}
			}
		})
	}
}
