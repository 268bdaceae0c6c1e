package hub

import (
	"slices"

	"github.com/parley-opt/parley/message"
)

// Replace says that a block's agent is gone for good, and returns the account from which a
// new one must count on. The present round goes on without the block, so that the other
// agents finish what they have begun. The start then opens again where it stands, and the
// other agents keep their models. Do not save the hub before that Update.
func (h *Hub) Replace(block int) message.Account {
	h.terms[block].Task, h.replaced = message.Idle, true
	return h.accounts[block]
}

// reopen forgets all that the lost agents said, since their successors may give other values.
func (h *Hub) reopen() {
	if h.replaced = false; h.phase == closing {
		h.beginCheck(closing, h.check.wanted, iterateClearance)
	} else {
		h.open(slices.Clone(h.Point()))
	}
}
