package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestResultVariables(t *testing.T) {
	for result, want := range map[string]string{
		"\ufeff{\"variables\": {\"x\": 1e-3, \"w\": [1, 2]}}\r\n": "map[w:[1 2] x:[0.001]] <nil>",
		`{"variables": {"x": [1, null]}}`:                         `variable "x" has null`,
		`{"status": "failed"}`:                                    "has no variables",
		"converged: …":                                            "this is not JSON",
	} {
		if got := fmt.Sprint(resultVariables([]byte(result))); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", result, got, want)
		}
	}
}

func FuzzResultVariables(f *testing.F) {
	f.Add([]byte(`{"variables": {"x": 1e-3, "w": [1, 2]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		start, err := resultVariables(data)
		if err != nil {
			return
		}
		written, _ := json.Marshal(map[string]map[string][]float64{"variables": start})
		if again, err := resultVariables(written); err != nil || !maps.EqualFunc(start, again, slices.Equal) {
			t.Errorf("%v reads back as %v, %v", start, again, err)
		}
	})
}
