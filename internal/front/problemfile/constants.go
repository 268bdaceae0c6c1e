package problemfile

import "time"

// outageWait outlasts a licence server's restart, and leaves nobody waiting long for one that is down.
const outageWait = 30 * time.Second

const (
	// maxBytes limits the size of a file.
	maxBytes = 64 << 20
	// maxItems limits the entries of lists and mappings, each of which takes the YAML parser 250 bytes. In
	// brackets that begin a line it takes four times that, since the whole may prove to be a key.
	maxItems, maxHeldItems = 2_000_000, 500_000
	// maxDepth limits how deep lists and mappings nest, through aliases too.
	maxDepth = 32
	// maxAliased limits what aliases may add to a file, in about the bytes that
	// it would take to write them out.
	maxAliased = maxBytes
)
