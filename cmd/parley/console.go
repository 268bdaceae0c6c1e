package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// console is standard error: log lines, and on a terminal a status line that
// stays below them. It moves the cursor by carriage return alone, which every
// terminal knows, and uses no colour.
type console struct {
	out   io.Writer
	quiet bool

	mu     sync.Mutex
	status string
}

// remoteScreen is an output whose reader draws the status line itself.
type remoteScreen interface {
	Columns() int
	SetStatus(line string)
}

func newConsole(out io.Writer, quiet bool) *console {
	return &console{out: out, quiet: quiet}
}

// width is that of the terminal, or 0 if the output goes elsewhere.
func (c *console) width() int {
	if remote, ok := c.out.(remoteScreen); ok {
		return remote.Columns()
	}
	file, ok := c.out.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return width
}

// setStatus replaces the status line, which must fit the width.
func (c *console) setStatus(line string) {
	if remote, ok := c.out.(remoteScreen); ok {
		remote.SetStatus(line)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if line != c.status {
		fmt.Fprint(c.out, c.eraser(), line)
		c.status = line
	}
}

// println writes a line above the status line.
func (c *console) println(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	fmt.Fprint(c.out, c.eraser(), line, "\n", c.status)
}

func (c *console) eraser() string {
	if c.status == "" {
		return ""
	}
	// The terminal may have echoed ^C after the line, or shrunk since.
	length := min(utf8.RuneCountInString(c.status)+len("^C"), max(c.width()-1, 0))
	return "\r" + strings.Repeat(" ", length) + "\r"
}

// logger writes to the console. A quiet one passes only errors.
func (c *console) logger() *slog.Logger {
	return slog.New(logHandler{console: c})
}

// logHandler writes a record as its message, followed by key=value pairs.
type logHandler struct {
	console *console
	attrs   []slog.Attr
}

func (h logHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelError || level >= slog.LevelInfo && !h.console.quiet
}

func (h logHandler) Handle(_ context.Context, record slog.Record) error {
	var line strings.Builder
	if record.Level >= slog.LevelWarn {
		line.WriteString("warning: ")
	}
	line.WriteString(record.Message)
	record = record.Clone()
	record.AddAttrs(h.attrs...)
	for attr := range record.Attrs {
		fmt.Fprintf(&line, "  %s=%v", attr.Key, attr.Value.Resolve())
	}
	h.console.println(printable(line.String()))
	return nil
}

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logHandler{h.console, slices.Concat(h.attrs, attrs)}
}

func (h logHandler) WithGroup(string) slog.Handler { return h }

// printable keeps a name, or a program's output, from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
