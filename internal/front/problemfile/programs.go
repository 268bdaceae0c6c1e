package problemfile

import (
	"errors"
	"path/filepath"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/problem"
)

var (
	// commandKeys are for a command alone, and programKeys for a process too.
	commandKeys = []string{"templates", "files", "arguments", "output_file", "keep"}
	programKeys = append([]string{"read", "inputs", "retries", "outage_wait"}, commandKeys...)
	// escapedPath is what YAML makes of "C:\tools\run.exe" in double quotes.
	escapedPath = regexp.MustCompile(`^[^\s\pC]+[\a\x08\t\n\v\f\r\x1b]\pL`)
)

const placeholderHint = `YAML takes "{" for the start of a mapping, so put quotes around text that has a placeholder`

// definition reads a formula's text, or a program's arguments.
func (b *builder) definition(e entry) (args []string) {
	const want = "a command line, or a list of arguments"
	switch {
	case e.key == string(Expr):
		return []string{b.formula(e)}
	case e.value.Kind == yaml.SequenceNode:
		for _, item := range items(e) {
			args = append(args, b.text(item, want))
		}
	default:
		args = b.split(e, b.text(e, want))
	}
	if len(args) == 0 || args[0] == "" {
		b.fail(e.line, "%s names no program", e.key)
	} else if first := items(e)[0].value; first.Style&yaml.DoubleQuotedStyle != 0 && escapedPath.MatchString(first.Value) {
		b.fail(e.line, `%s: within double quotes, \t, \n and the like are control characters: put a path that has backslashes in single quotes`, e.key)
	}
	return args
}

func (b *builder) split(e entry, line string) []string {
	words, err := program.Split(line)
	if err != nil {
		b.fail(e.line, "%s: %v", e.key, err)
	}
	return words
}

// readProgram reads a block's programKeys, once all else is known of it.
func (b *builder) readProgram(fields []entry, outputs []output, block *problem.Block, s *source) {
	isProgram := s.kind == Command || s.kind == Process
	if !isProgram && len(fields) == 0 && !block.Pool {
		return
	}
	if s.spec = (&program.Spec{Block: block.Name, Args: s.args, Variables: block.Variables}); isProgram || block.Pool {
		block.OutageWait = outageWait
	}
	for _, o := range outputs {
		s.spec.Outputs = append(s.spec.Outputs, program.Output{Name: o.Name, Size: o.Size, Pattern: o.pattern})
	}
	for _, e := range fields {
		switch forCommand := slices.Contains(commandKeys, e.key); {
		case forCommand && (s.kind == Expr || s.kind == Process):
			b.fail(e.line, "%s is for a command, which starts anew for each point", e.key)
		case s.kind == Expr:
			b.fail(e.line, "%s is for a command or a process, and not for formulas", e.key)
		}
		b.readProgramKey(e, block, s.spec)
	}
	if s.kind == Command {
		b.checkCommand(block, s)
	}
}

func (b *builder) readProgramKey(e entry, block *problem.Block, spec *program.Spec) {
	switch e.key {
	case "read":
		spec.Read = program.Format(b.word(e, string(program.Line), string(program.Names), string(program.JSON)))
	case "keep":
		spec.Keep = program.Keep(b.word(e, string(program.KeepNone), string(program.KeepFailed), string(program.KeepAll)))
	case "retries":
		block.Retries = b.integer(e, 0)
	case "outage_wait":
		block.OutageWait = b.duration(e)
	case "arguments":
		spec.Arguments = b.arguments(e)
	case "output_file":
		spec.OutputFile = b.localPath(e)
	case "templates":
		spec.Templates = paths(e, b.localPath)
	case "files":
		spec.Files = paths(e, b.path)
	case "inputs":
		spec.Inputs = paths(e, b.path)
	}
}

func paths(e entry, read func(entry) string) (list []string) {
	for _, item := range items(e) {
		list = append(list, read(item))
	}
	return list
}

// path takes a backslash for a separator on every system, so that a file can move between them.
func (b *builder) path(e entry) string {
	path := strings.TrimSpace(b.text(e, "the name of a file"))
	if path == "" {
		b.fail(e.line, "%s names no file", e.key)
	}
	return strings.ReplaceAll(path, `\`, "/")
}

func (b *builder) localPath(e entry) string {
	path := b.path(e)
	if !filepath.IsLocal(path) || filepath.Clean(path) == "." {
		b.fail(e.line, "%s: %q is outside the folder in which the command runs: give a relative path that stays within it", e.key, path)
	}
	return path
}

// arguments returns a command line. In a list, an item is one argument, unless it is only a
// placeholder, whose entries are an argument each.
func (b *builder) arguments(e entry) string {
	var words []string
	for _, item := range items(e) {
		if item.value.Kind == yaml.MappingNode && item.value.Style&yaml.FlowStyle != 0 {
			b.fail(item.line, "%s must be text: %s", e.key, placeholderHint)
		}
		word := b.text(item, "a command line, or a list of arguments")
		if _, whole := program.IsPlaceholder(word); e.value.Kind == yaml.SequenceNode && !whole {
			word = program.Join([]string{word})
		}
		words = append(words, word)
	}
	line := strings.Join(words, " ")
	b.split(e, line)
	return line
}

func (b *builder) checkCommand(block *problem.Block, s *source) {
	if s.spec.Keep == program.KeepAll && !s.spec.Scratch() {
		b.fail(s.line, "keep is for scratch folders, and the command has none without templates or files")
	}
	for _, word := range s.args {
		variable, whole := program.IsPlaceholder(word[strings.IndexByte(word, '=')+1:])
		if whole && slices.ContainsFunc(block.Variables, func(ref string) bool { return reference.Name(ref) == variable }) {
			b.fail(s.line, "a command's own words are not filled in: move %s to arguments", word)
		}
	}
	if s.spec.OutputFile == "" || s.spec.Scratch() {
		return
	}
	// Runs that share a file take turns, and a timeout would count the wait.
	path := filepath.Clean(s.spec.OutputFile)
	otherLimited, shared := b.writers[path]
	if b.writers[path] = block.Timeout > 0; otherLimited || block.Timeout > 0 && (shared || block.Parallel > 1) {
		b.fail(s.line, "several runs at once would write %s: list what the program needs under files, and each gets a folder of its own", path)
	}
}

// pattern reads an expression in which ^ and $ stand for the ends of a line.
func (b *builder) pattern(e entry) *regexp.Regexp {
	text := strings.TrimSuffix(b.text(e, "a regular expression in single quotes"), "\n")
	pattern, err := regexp.Compile("(?m)" + text)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		b.fail(e.line, "pattern: %s: %s", fault.Code, strings.TrimPrefix(fault.Expr, "(?m)"))
	} else if err == nil && pattern.NumSubexp() == 0 {
		b.fail(e.line, `pattern needs a group, in parentheses, for the number, as in 'gain = (\S+)'`)
	}
	return pattern
}
