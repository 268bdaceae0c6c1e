package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/text"
)

// earlierFlagNames say what becomes of earlier evaluations, which a hub does not have.
var earlierFlagNames = []string{"reuse", "retry-failed", "trust-edits"}

// addEarlierFlags adds them to a command that evaluates.
func (f *runFlags) addEarlierFlags(cmd *cobra.Command) {
	cmd.Flags().Func("reuse", "take in the evaluations of the state folder or CSV file at `PATH`; may be repeated", func(text string) error {
		path, err := parsePath(text)
		f.overrides = append(f.overrides, func(s *parley.Settings) { s.Reuse = append(s.Reuse, path) })
		return err
	})
	addSwitch(cmd, f, "retry-failed", "evaluate anew the points that are stored as failed",
		func(s *parley.Settings) *bool { return &s.RetryFailed })
	addSwitch(cmd, f, "trust-edits", "keep stored evaluations although a program or its inputs have changed",
		func(s *parley.Settings) *bool { return &s.TrustEdits })
}

func (f *runFlags) addStartFlag(cmd *cobra.Command) {
	addSetting(cmd, f, "start-from", "start from the variables of the JSON result in `FILE`",
		func(path string) (map[string][]float64, error) {
			f.startFile = path
			return readStart(path)
		}, func(s *parley.Settings) *map[string][]float64 { return &s.StartFrom })
}

func readStart(path string) (map[string][]float64, error) {
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	}
	return resultVariables(data)
}

// resultVariables reads the variables of a result. A shell on Windows saves that as UTF-16.
func resultVariables(data []byte) (map[string][]float64, error) {
	const want = "want a result as --json prints it"
	content, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	var result struct{ Variables map[string]json.RawMessage }
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(content), &result)); ok {
		return nil, fmt.Errorf("%s, but this is not JSON: %w", want, syntax)
	}
	if len(result.Variables) == 0 {
		return nil, errors.New(want + ", but this has no variables")
	}
	start := make(map[string][]float64, len(result.Variables))
	for name, value := range result.Variables {
		entries := []json.RawMessage{value}
		if value[0] == '[' {
			entries = nil
			_ = json.Unmarshal(value, &entries) // It has been parsed once already.
		}
		start[name] = make([]float64, len(entries))
		for k, entry := range entries {
			if start[name][k], err = parseFinite(string(entry)); err != nil {
				return nil, fmt.Errorf("variable %q has %.40s, which is not a number", name, entry)
			}
		}
	}
	return start, nil
}
