package program

import (
	"fmt"
	"regexp"
)

// Spec says how a block's program is run, and how its values are read.
type Spec struct {
	// Block is its name in messages.
	Block string
	// Args starts with the program's name as the user wrote it. Dir is the problem file's folder.
	Args []string
	Dir  string
	// Variables lists what the block receives, as a problem does. Sizes has every variable
	// of the problem. Only placeholders need them.
	Variables []string
	Sizes     map[string]int
	// Outputs is empty for a block with one value.
	Outputs []Output
	Read    Format
	// Inputs are further files on which the values depend.
	Inputs []string

	// The rest are for a command. Templates and OutputFile must be local paths.
	Templates, Files []string
	// Arguments is a command line with placeholders.
	Arguments  string
	OutputFile string
	Keep       Keep
}

// Output is a scalar, or a vector of some Size. A Pattern, if set, finds it by its first group.
type Output struct {
	Name    string
	Size    int
	Pattern *regexp.Regexp
}

func (o *Output) count() int { return max(o.Size, 1) }

// Format says how a program prints its values. The zero value means Line.
type Format string

// The formats.
const (
	Line  Format = "line"
	Names Format = "names"
	JSON  Format = "json"
)

// Keep says which scratch folders stay. The zero value means KeepFailed.
type Keep string

// The choices.
const (
	KeepNone   Keep = "none"
	KeepFailed Keep = "failed"
	KeepAll    Keep = "all"
)

// Scratch reports whether each point has a folder of its own.
func (s *Spec) Scratch() bool { return len(s.Templates)+len(s.Files) > 0 }

// fills reports whether the program gets its point through placeholders.
func (s *Spec) fills() bool { return len(s.Templates) > 0 || s.Arguments != "" }

// Manner words all but Args that decides the values. It is part of a state folder's
// fingerprint, and is empty for a program that the first release could run.
func (s *Spec) Manner() (words string) {
	if s.Read != "" && s.Read != Line {
		words += " read " + string(s.Read)
	}
	for _, o := range s.Outputs {
		if o.Pattern != nil {
			words += fmt.Sprintf(" pattern %s %q", o.Name, o.Pattern)
		}
	}
	if s.Scratch() || s.Arguments != "" || s.OutputFile != "" {
		words += fmt.Sprintf(" templates %q files %q arguments %q output_file %q", s.Templates, s.Files, s.Arguments, s.OutputFile)
	}
	return words
}
