package formula

const (
	// MaxNesting limits how deep parentheses, signs and powers may nest.
	MaxNesting = 1000
	// MaxWork limits the operations in all of a problem's formulas, with vectors counted by
	// their entries, so that no text can exhaust memory.
	MaxWork = 20_000_000
	// reach is how much of a formula an error quotes on each side, so that it fits a line.
	reach = 24
)
