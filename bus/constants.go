package bus

import "time"

const (
	// pingInterval bounds how long a dead connection is taken for a live one.
	pingInterval = 5 * time.Second
	// handshakeTimeout leaves room for TLS on a slow link.
	handshakeTimeout = 10 * time.Second
	// redialInterval is short beside a run, and too long to load a server.
	redialInterval = 250 * time.Millisecond
	// startTimeout is for a machine under heavy load: the server needs milliseconds.
	startTimeout = 30 * time.Second
	// maxKeysBytes keeps a wrong file from exhausting the memory.
	maxKeysBytes = 64 << 20
)
