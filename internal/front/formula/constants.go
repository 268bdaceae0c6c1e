package formula

const (
	// MaxNesting limits how deep parentheses, signs and powers may nest.
	MaxNesting = 1000
	// reach is how much of a formula an error quotes on each side, so that it fits a line.
	reach = 24
)
