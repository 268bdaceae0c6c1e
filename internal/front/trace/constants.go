package trace

const (
	// maxEntries keeps a damaged size from exhausting the memory.
	maxEntries = 100_000_000
)
