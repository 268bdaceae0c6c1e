package subject

const (
	// maxNameLength keeps a subject, which every message carries, short.
	maxNameLength = 64
	// asideMark begins each message of a second link. A packet never begins so.
	asideMark = "MEET"
	// firmRefusal is at how many heartbeats a refusal must show. By then, the client has
	// tried the rest of a cluster.
	firmRefusal = 4
)
