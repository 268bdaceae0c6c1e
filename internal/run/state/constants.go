package state

// Versions.
const (
	// format is that of the manifest and the journal. Format 1 had no editions, and the
	// release that wrote it must not take a later folder for its own.
	format = 2
	// edition must rise in each release that changes what hub or agents store, or the
	// default method's path. The coordinator then needs a reader for the edition before.
	edition = 2
)

// The files.
const (
	manifestName     = "manifest.json"
	journalName      = "evaluations.journal"
	reusedName       = "reused.journal"
	lockName         = "lock"
	checkpointSuffix = ".checkpoint"
	temporarySuffix  = ".tmp"
)

// The journal.
const (
	// A record starts with the marker, and its body's length and checksum. The marker
	// lets a reader find the next record after a damaged one.
	marker           = "\xffEV\x01"
	recordHeaderSize = 12
	// reserve is the room that the journal claims ahead of its records. The disk is
	// found full when the reserve cannot be renewed, while there is still room for the
	// evaluations under way.
	reserve = 256 << 10
)

const (
	// digestSize is how many bytes of SHA-256 a fingerprint keeps.
	digestSize = 16
	// mostWarnings keeps a folder of another problem from filling the screen, a line for each block.
	mostWarnings = 10
	// mostTitleRows is how far down a table its header is looked for.
	mostTitleRows = 30
)
