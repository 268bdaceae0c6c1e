package program

import (
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// origin is the stream or file that an answer was read from.
type origin struct {
	name string
	end  *tail
}

func (c *child) standardOutput() origin { return origin{"standard output", &c.stdout} }

// result copies an answer to outputs. A value that is absent marks a failed point. One that
// is ambiguous is a fault of the program or of its description, and ends the run.
func (c *child) result(a answer, from origin, outputs []float64) error {
	g, name := c.program.grammar, c.program.name()
	if g.format == Line && g.unpatterned > 0 {
		if err := c.spreadRow(a, from); err != nil {
			return err
		}
	}
	for k, f := range a.findings {
		o := &g.outputs[k]
		if f.doubt == "" && !f.blank && f.number > 0 && o.Pattern == nil && len(f.values) != o.count() {
			f.doubt = fmt.Sprintf("it has %s, and needs %s", numeral.Of(len(f.values), "number"), numeral.Count(o.count()))
		}
		if f.doubt != "" {
			return abort(fmt.Errorf("%s printed %.120q, which leaves %s in doubt: %s. A pattern can say what to read", name, f.line, o.Name, f.doubt))
		}
	}
	for k, f := range a.findings {
		switch o := &g.outputs[k]; {
		case f.blank:
			return fmt.Errorf("%s printed %.120q, with no number for %s%s", name, f.line, o.Name, c.complaint())
		case len(f.values) < o.count():
			return fmt.Errorf("%s %s%s", name, g.lack(o, len(f.values), from), c.complaint())
		}
		outputs = outputs[copy(outputs, f.values):]
	}
	if err := c.program.history.checkUnits(a.findings); err != nil {
		return abort(fmt.Errorf("%s %w", name, err))
	}
	return nil
}

// lack says that an output is missing, with the line that comes nearest.
func (g *grammar) lack(o *Output, found int, from origin) string {
	nearest := from.end.quote("it")
	if line := from.end.mention(o.Name); line != "" {
		nearest = fmt.Sprintf("; the nearest line is %.120q", line)
	}
	wanted := fmt.Sprintf("no line such as \"%s = 1.5\"", o.Name)
	switch {
	case o.Pattern != nil && found > 0:
		wanted = fmt.Sprintf("only %d of the %d matches of its pattern", found, o.Size)
	case o.Pattern != nil:
		wanted = "no match of its pattern"
	case g.format == JSON:
		wanted = "no valid JSON object with that key"
	case o.Size > 0:
		wanted = fmt.Sprintf("no line \"%s = …\", and not all of %[1]s[0] to %[1]s[%d]", o.Name, o.Size-1)
	}
	return fmt.Sprintf("gave no %s: %s has %s%s", o.Name, from.name, wanted, nearest)
}

// spreadRow deals a line of numbers to the outputs that have no pattern. It may hold the
// others too. A row with no sound value marks a failed point, even if it is short, and is
// an error so that what the program said about it is not lost.
func (c *child) spreadRow(a answer, from origin) error {
	g, name, row := c.program.grammar, c.program.name(), a.row
	count, sound := len(row.values), func(v float64) bool { return v < status.FailedValue }
	switch {
	case row.number == 0:
		return c.silence(from)
	case count <= g.values && !slices.ContainsFunc(row.values, sound):
		return fmt.Errorf("%s printed %.80s%s", name, row.line, c.complaint())
	case count == g.unpatterned || count == g.values:
	case g.values == 1:
		return abort(fmt.Errorf("%s printed %d numbers on one line, %.80q, where one value is expected", name, count, row.line))
	case count < g.values && a.unended && c.crashed():
		return c.exitError()
	default:
		return abort(fmt.Errorf("%s printed %s on its first line of numbers, %.80q, but its outputs need %s, all on that line",
			name, numeral.Of(count, "number"), row.line, numeral.Count(g.unpatterned)))
	}
	for k := range g.outputs {
		o := &g.outputs[k]
		if o.Pattern == nil {
			a.findings[k] = finding{values: row.values[:o.count()], line: row.line, number: row.number}
		}
		if o.Pattern == nil || count == g.values {
			row.values = row.values[o.count():]
		}
	}
	return nil
}

// silence describes a child that ended well, and gave no whole answer.
func (c *child) silence(from origin) error {
	g, lack := c.program.grammar, "printed no line that holds only numbers"
	switch {
	case g.format != Line || g.unpatterned == 0:
		lack = "did not print all of its outputs"
	case g.values == 1:
		lack = "printed no line that holds only a number"
	}
	hint := ""
	if g.format == Line && g.unpatterned > 0 && from.end.mention(g.outputs[0].Name) != "" {
		hint = " (for values that have names, set read)"
	}
	return fmt.Errorf("%s ended with exit code 0, but %s%s%s%s", c.program.name(), lack, hint, from.end.quote(from.name), c.complaint())
}
