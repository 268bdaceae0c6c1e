package link

import "time"

// Version is that of the whole protocol, payloads included.
const Version = 2

// Every version starts with the magic, a checksum of all after it, and its number.
const (
	magic      = "PRLY"
	versionAt  = 8
	headerSize = 51
)

// Sizes.
const (
	// MaxFrame is the size of the largest payload.
	MaxFrame = 1 << 30
	// A sender waits for the receiver after each burst of pieces. That keeps a large
	// frame well below the 64 MiB that NATS holds for a consumer before dropping it.
	maxPiece    = 256 << 10
	burstPieces = 8
	// All sites may answer at once. So an answer's first burst is firstWindow at most, and the
	// hub shares sharedWindow among those that it asks for, giving each at least leastWindow.
	firstWindow, sharedWindow, leastWindow = 128 << 10, 32 << 20, 4 << 10
)

// Signs of life.
const (
	// DefaultHeartbeat is what hubs and sites in different processes use.
	DefaultHeartbeat = 500 * time.Millisecond
	// absentAfter is how many heartbeats an end may miss before it counts as away.
	absentAfter = 4
	// firstBeats is how many times sooner the first beat comes, so that a lost greeting costs little.
	firstBeats = 32
	// The hub asks again after two round trips and leastPatience, and perSite for each site in the queue.
	leastPatience = time.Millisecond
	perSite       = 20 * time.Microsecond
	// dropsLogged is how many bad packets are each logged, before a flood is thinned.
	dropsLogged = 16
)
