package problemfile

const (
	// maxBytes limits the size of a file.
	maxBytes = 64 << 20
	// maxDepth limits how deep lists and mappings nest, through aliases too.
	maxDepth = 32
	// maxAliased limits what aliases may add to a file, in about the bytes that
	// it would take to write them out.
	maxAliased = maxBytes
)
