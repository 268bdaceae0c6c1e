package program

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/parley-opt/parley/internal/text"
)

// unclosed finds a placeholder that lacks its last brace.
var unclosed = regexp.MustCompile(`\{\{\s*([\pL\pN_]+)[^{}\r\n]*\}?[^{}\r\n]*(\r|\n|$)`)

// template is text with placeholders. Filling it changes no other byte.
type template struct {
	// name is its place in the scratch folder.
	name string
	mode fs.FileMode
	// wide is its encoding, if ASCII does not stand for itself there.
	wide encoding.Encoding
	// between has the text around the placeholders, and so one item more.
	between      []string
	placeholders []*placeholder
	// lines has the line of each placeholder, from 1.
	lines []int
}

// readTemplates reads them once, so that an edit cannot change the function in mid-run.
func (p *Program) readTemplates() (err error) {
	s := &p.spec
	if !s.fills() {
		return nil
	}
	scope := newScope(s.Variables, s.Sizes)
	for _, name := range s.Templates {
		t, err := readTemplate(within(s.Dir, name), scope)
		if err != nil {
			return fmt.Errorf("template %s: %w", name, err)
		}
		t.name, p.templates = filepath.Clean(name), append(p.templates, t)
	}
	if p.arguments, err = parseTemplate(s.Arguments, scope); err != nil {
		return fmt.Errorf("arguments: %w", err)
	}
	return scope.checkUsed()
}

func readTemplate(path string, scope *scope) (*template, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a file: list a folder under files, and those in it that have placeholders under templates")
	case info.Size() > maxTemplate:
		return nil, fmt.Errorf("it is larger than %d MiB", maxTemplate>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	wide := text.Wide(data)
	if wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	t, err := parseTemplate(string(data), scope)
	if err != nil {
		return nil, err
	}
	t.mode, t.wide = info.Mode().Perm(), wide
	return t, nil
}

func parseTemplate(content string, scope *scope) (*template, error) {
	t, done, counted, line := new(template), 0, 0, 1
	for _, at := range placeholderForm.FindAllStringSubmatchIndex(content, -1) {
		line, counted = line+strings.Count(content[counted:at[0]], "\n"), at[0]
		h, err := scope.parse(content[at[2]:at[3]])
		if err != nil {
			return nil, fmt.Errorf("line %d: %.60q: %w", line, content[at[0]:at[1]], err)
		}
		if h != nil {
			t.between, t.placeholders, t.lines = append(t.between, content[done:at[0]]), append(t.placeholders, h), append(t.lines, line)
			done = at[1]
		}
	}
	t.between = append(t.between, content[done:])
	for _, at := range unclosed.FindAllStringSubmatchIndex(content, -1) {
		if _, declared := scope.sizes[content[at[2]:at[3]]]; declared {
			return nil, fmt.Errorf("line %d: %.60q is not closed by }}", 1+strings.Count(content[:at[0]], "\n"), content[at[0]:at[4]])
		}
	}
	return t, nil
}

func (t *template) fill(x []float64) []byte {
	filled := []byte(t.between[0])
	for k, h := range t.placeholders {
		filled = append(h.appendTo(filled, x), t.between[k+1]...)
	}
	return filled
}

// encoded is fill in the template's own encoding.
func (t *template) encoded(x []float64) ([]byte, error) {
	if t.wide == nil {
		return t.fill(x), nil
	}
	return t.wide.NewEncoder().Bytes(t.fill(x))
}

func (p *Program) isTemplate(name string) bool {
	return slices.ContainsFunc(p.spec.Templates, func(t string) bool { return filepath.Clean(t) == filepath.Clean(name) })
}
