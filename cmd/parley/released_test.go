package main

import (
	"strings"
	"testing"
)

func TestEveryReleasedCommandAndFlagRemains(t *testing.T) {
	for line := range strings.Lines(readPage(t, "testdata/released/flags.txt")) {
		name, flags, _ := strings.Cut(line, ":")
		cmd, _, err := newRootCommand().Find(strings.Fields(name))
		if err != nil || cmd.CommandPath() != "parley "+name {
			t.Errorf("parley %s is gone", name)
			continue
		}
		cmd.Flags().AddFlagSet(cmd.InheritedFlags())
		for flag := range strings.FieldsSeq(flags) {
			found := cmd.Flags().Lookup(strings.TrimPrefix(flag, "--"))
			if !strings.HasPrefix(flag, "--") {
				found = cmd.Flags().ShorthandLookup(flag[1:])
			}
			if found == nil {
				t.Errorf("parley %s has lost %s", name, flag)
			}
		}
	}
}
