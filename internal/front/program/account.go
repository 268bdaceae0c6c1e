package program

import (
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/text"
)

// Account says what one evaluation did.
type Account struct {
	Block string
	// Command is as it was run, with quotes where a shell would need them.
	Command string
	// Kept is where its scratch folder is, if that stays.
	Kept      string
	Templates []Filled
	// Origin is the standard output, or the file, in which the Readings were found.
	Origin   string
	Readings []Reading
}

// Filled is a template as the program got it.
type Filled struct {
	Name  string
	Lines []string
	// Changed has the numbers, from 1, of the lines that had placeholders.
	Changed []int
}

// Reading says where an output was found. Line counts from 1, and is 0 if it was not.
type Reading struct {
	Output string
	Values []float64
	Line   int
	Text   string
}

func (c *child) account(a answer) Account {
	p := c.program
	account := Account{Block: p.spec.Block, Command: Join(slices.Concat(p.spec.Args[:1], c.cmd.Args[1:])), Origin: c.standardOutput().name}
	for k, f := range a.findings {
		account.Readings = append(account.Readings, Reading{p.grammar.outputs[k].Name, f.values, f.number, f.line})
	}
	return account
}

func (c *commandRun) account() Account {
	account := c.child.account(c.answer)
	if account.Kept = c.kept; c.program.spec.OutputFile != "" {
		account.Origin = c.program.spec.OutputFile
	}
	for _, t := range c.program.templates {
		content, _ := text.Decode(t.fill(c.x)) // What is not text is not shown.
		account.Templates = append(account.Templates, Filled{t.name, strings.Split(strings.TrimSuffix(content, "\n"), "\n"), t.lines})
	}
	return account
}
