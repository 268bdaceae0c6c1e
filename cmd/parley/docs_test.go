package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func readPage(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join("../..", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestReferenceHasEveryCommandAndFlag(t *testing.T) {
	reference := readPage(t, "docs/commands.md")
	for _, cmd := range allCommands(newRootCommand()) {
		if !cmd.Hidden && !strings.Contains(reference, "`"+cmd.CommandPath()) {
			t.Errorf("docs/commands.md lacks %q", cmd.CommandPath())
		}
	}
	newSolveCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		if slices.Contains(sharedFlagNames, flag.Name) || slices.Contains(hubFlagNames, flag.Name) {
			if !strings.Contains(readPage(t, "docs/hosts.md"), "`--"+flag.Name) {
				t.Errorf("docs/hosts.md lacks --%s", flag.Name)
			}
		} else if !strings.Contains(reference, "| `--"+flag.Name+"` |") {
			t.Errorf("docs/commands.md lacks --%s", flag.Name)
		}
	})
}
