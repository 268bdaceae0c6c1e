package problem

import "fmt"

// Part names a kind of thing in a Problem.
type Part string

// The parts of a Problem.
const (
	VariablePart   Part = "variable"
	BlockPart      Part = "block"
	ConstraintPart Part = "constraint"
	// ObjectivePart has no Index. Its Field is "Minimize" or "Maximize".
	ObjectivePart Part = "objective"
)

// Error says which part of a Problem is invalid, and why.
type Error struct {
	Part Part
	// Index is the position in Variables, Blocks or Constraints, or -1 if the
	// list as a whole is at fault.
	Index int
	Name  string
	// Field is the name of the struct field at fault, such as "Lower".
	Field string
	// Item is the position within that field, or -1 if it is not a list or is
	// wrong as a whole.
	Item   int
	Reason string
}

func (e *Error) Error() string {
	switch {
	case e.Index < 0:
		return e.Reason
	case e.Name == "":
		return fmt.Sprintf("%s at index %d: %s", e.Part, e.Index, e.Reason)
	}
	return fmt.Sprintf("%s %q: %s", e.Part, e.Name, e.Reason)
}

// whole stands for an Index or an Item when no single element is at fault.
const whole = -1

// fault returns an Error for the caller to complete with [Error.in].
func fault(field string, item int, format string, args ...any) *Error {
	return &Error{Field: field, Item: item, Reason: fmt.Sprintf(format, args...)}
}

func (e *Error) in(part Part, index int, name string) *Error {
	e.Part, e.Index, e.Name = part, index, name
	return e
}
