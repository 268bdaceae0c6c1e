package program

import "time"

const (
	// grace is how long a child gets to obey a request to end.
	grace = 2 * time.Second
	// maxLine is the longest line that can hold a value. Each further value adds
	// bytesPerValue, which is twice what full precision takes.
	maxLine       = 64 << 10
	bytesPerValue = 50
	// tailBytes and tailLines bound what an error quotes of a program's output.
	tailBytes = 2 << 10
	tailLines = 5
)
