//go:build unix

package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/parley-opt/parley/internal/front/dataset"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$(?:\n+```text\n(.*?)^```$)?")
	fileHeading = regexp.MustCompile(`\A# (\w+\.\w+)\n`)
	// These need the checkout, and .ci/run and .ci/release run them there.
	goCommand = regexp.MustCompile(`(?m)^go (test|install|mod) .*$`)
)

// TestManualWorksAsShown follows each page as a reader would. It saves each block
// that begins with a file's name, and runs each sh block. A text block right after
// that must match the output, where "..." stands for anything.
func TestManualWorksAsShown(t *testing.T) {
	for _, page := range []string{"README.md", "docs/commands.md", "docs/federated.md", "docs/state.md", "docs/tutorial.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text := readPage(t, page)
			for program, use := range map[string]string{"python3": "python3", "ngspice": "ngspice -b"} {
				if _, err := exec.LookPath(program); err != nil && strings.Contains(text, use) {
					t.Skip("needs " + program)
				}
			}
			follow(t, strings.ReplaceAll(text, "127.0.0.1:4222", freeLoopbackAddress(t)))
		})
	}
}

func follow(t *testing.T, text string) {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"notes.csv", "new.csv", "north.csv", "south.csv"} {
		save(t, dir, name, notes())
	}
	for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
		language, body, shown := block[1], block[2], block[3]
		if name := fileHeading.FindStringSubmatch(body); name != nil {
			save(t, dir, name[1], body)
		} else if language == "sh" {
			output := runShell(t, dir, goCommand.ReplaceAllString(strings.ReplaceAll(body, "go run ./cmd/parley", "parley"), ""))
			if pattern := strings.ReplaceAll(regexp.QuoteMeta(shown), `\.\.\.`, ".*"); !regexp.MustCompile("(?s)" + pattern).MatchString(output) {
				t.Errorf("the page shows\n%sand the output is\n%s", shown, output)
			}
		}
	}
	if !strings.Contains(text, "```sh\n") {
		t.Error("the page shows no command")
	}
}

func save(t *testing.T, dir, name, content string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// notes stands for the reader's own rows.
func notes() string {
	table := "length,width,verdict\n"
	for _, row := range dataset.Generate().Rows[:100] {
		table += fmt.Sprintf("%v,%v,%s\n", row.Features[0], row.Features[1], map[string]string{"0": "genuine", "1": "forged"}[row.Class])
	}
	return table
}

func runShell(t *testing.T, dir, script string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, "sh", "-ec", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	// A group of its own lets a failure end what the script started in the background.
	cmd.SysProcAttr, cmd.WaitDelay = &syscall.SysProcAttr{Setpgid: true}, time.Second
	if err := cmd.Run(); err != nil {
		if cmd.Process != nil {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) // The group may be empty.
		}
		t.Fatalf("%s%v\n%s%s", script, err, &stdout, &stderr)
	}
	return stdout.String()
}

func freeLoopbackAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}
