package subject

const (
	// maxNameLength keeps a subject, which every message carries, short.
	maxNameLength = 64
)
