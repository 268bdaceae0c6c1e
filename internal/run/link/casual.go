package link

// These serve a hub whose work comes from other goroutines, and whose sites come and
// go in any number: a pool's.

// Wake makes Next return soon, without a Peer. Any goroutine may call it.
func (h *Hub) Wake() {
	select {
	case h.tick <- struct{}{}:
	default:
	}
}

// Forget stops polling a peer. If it is heard from again, it is asked to Join as a new one.
func (h *Hub) Forget(p *Peer) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	p.open = false
	delete(h.peers, p.address)
}
