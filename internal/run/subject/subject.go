// Package subject names the NATS subjects of a run, and sends and receives on them.
package subject

import (
	"fmt"
	"strings"
)

// CheckName reports a name of a run or a site that cannot be part of a subject.
func CheckName(name string) error {
	foreign := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && r != '-' && r != '_'
	}
	if name == "" || len(name) > maxNameLength || strings.ContainsFunc(name, foreign) {
		return fmt.Errorf("the name %q must have 1 to %d ASCII letters, digits, '-' or '_'", name, maxNameLength)
	}
	return nil
}

// Terms begins the subjects on which a run's hub publishes. A site's name completes them.
func Terms(run string) string { return "parley." + run + ".terms." }

// Reply begins the subjects on which a run's sites publish.
func Reply(run string) string { return "parley." + run + ".reply." }
