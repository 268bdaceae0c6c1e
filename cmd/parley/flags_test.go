package main

import (
	"testing"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
)

func TestSubjectPerBlockReachesTheSettings(t *testing.T) {
	for arg, want := range map[string]bool{"--quiet": false, "--subject-per-block": true, "--subject-per-block=false": false} {
		cmd := new(cobra.Command)
		flags := addRunFlags(cmd)
		flags.addOneProcessFlags(cmd)
		if err := cmd.ParseFlags([]string{arg}); err != nil {
			t.Fatal(err)
		}
		if got := flags.override(parley.Settings{}).SubjectPerBlock; got != want {
			t.Errorf("%s gives %v", arg, got)
		}
	}
}
