package problemfile

import "time"

// outageWait outlasts a licence server's restart, and leaves nobody waiting long for one that is down.
const outageWait = 30 * time.Second

const (
	// maxBytes limits the size of a file.
	maxBytes = 64 << 20
	// maxDepth limits how deep lists and mappings nest, through aliases too.
	maxDepth = 32
	// maxAliased limits what aliases may add to a file, in about the bytes that
	// it would take to write them out.
	maxAliased = maxBytes
)
