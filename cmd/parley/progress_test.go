package main

import (
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/parley-opt/parley"
)

func TestProgressLineFitsEveryWidth(t *testing.T) {
	r := parley.Round{
		Number: 12345, Objective: -1.23456789e-7, Distance: 0.0123, Epsilon1: 2e-5, Epsilon2: 3e-5, Epsilon3: 4e-9,
		Gain: 0.5, Ratio: 0.98, Radius: 0.25, Violation: 1e-9, Slack: 5e-7, Beta: 2, Evaluations: parley.Evaluations{Max: 1500},
	}
	for method, deciding := range map[parley.Method]string{
		"":           "gain 0.5  ratio 0.98  radius 0.25  violation 1e-09",
		parley.Paper: "primal 4e-09  dual 3e-05",
		parley.ADMM:  "ε₁ 2e-05  ε₂ 3e-05  ε₃ 4e-09  ‖z‖ 5e-07  β 2",
	} {
		full := "round 12,345  f -1.234568e-07  distance 0.012  " + deciding + "  1,500 evals  1m30s  about 5s left"
		for width := range len(full) + 10 {
			line := progressLine(method, r, 90*time.Second, "about 5s left", "", width)
			switch {
			case utf8.RuneCountInString(line) > width:
				t.Errorf("%q is wider than %d", line, width)
			case width >= utf8.RuneCountInString(full) && line != full:
				t.Errorf("at width %d the line is %q, want %q", width, line, full)
			case width >= 40 && !strings.Contains(line, "1m30s"):
				t.Errorf("at width %d, %q lacks the time", width, line)
			}
		}
	}
}

func TestProgressLineLeavesOutWhatIsUnknown(t *testing.T) {
	nan := math.NaN()
	r := parley.Round{
		Number: 1, Objective: nan, Distance: nan, Epsilon1: nan, Epsilon2: nan, Epsilon3: nan,
		Gain: nan, Ratio: nan, Radius: nan, Violation: nan, Slack: nan, Beta: nan,
	}
	for _, method := range []parley.Method{parley.Auto, parley.ADMM, parley.Paper} {
		if got, want := progressLine(method, r, time.Second, "", "", 80), "round 1  0 evals  1.0s"; got != want {
			t.Errorf("%s: got %q, want %q", method, got, want)
		}
	}
}

func TestForecastSpeaksOnlyOnEvidence(t *testing.T) {
	// This falls by a decade every 5 s, and so reaches 1e-6 after 30 s.
	steady := func(s float64) float64 { return math.Pow(10, -s/5) }
	for name, c := range map[string]struct {
		settings parley.Settings
		rounds   int
		distance func(second float64) float64
		want     string
	}{
		"steady":         {parley.Settings{}, 20, steady, "about 10s left"},
		"tighter":        {parley.Settings{Tol: 1e-8}, 20, steady, "about 20s left"},
		"limit is first": {parley.Settings{TimeLimit: 24 * time.Second}, 20, steady, "limit in 4s"},
		"several starts": {parley.Settings{Starts: 2}, 20, steady, ""},
		"too early":      {parley.Settings{}, 5, steady, ""},
		"overdue":        {parley.Settings{}, 35, steady, ""},
		"flat":           {parley.Settings{}, 20, func(float64) float64 { return 0.1 }, ""},
		"far ahead":      {parley.Settings{}, 20, func(s float64) float64 { return steady(s / 10) }, ""},
		"erratic":        {parley.Settings{}, 20, func(s float64) float64 { return steady(s + 8*math.Sin(2*s)) }, ""},
	} {
		f := forecast{settings: c.settings}
		for n := 1; n <= c.rounds; n++ {
			f.add(parley.Round{Number: n, Distance: c.distance(float64(n)), Elapsed: time.Duration(n) * time.Second})
		}
		if got := f.left(time.Duration(c.rounds) * time.Second); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestLogIsPlainText(t *testing.T) {
	var loud, quiet strings.Builder
	for _, screen := range []*console{newConsole(&loud, false), newConsole(&quiet, true)} {
		screen.logger().Debug("detail")
		screen.logger().With("site", "a").Warn("dropped", "cause", "\x1b[2J")
	}
	if want := "warning: dropped  cause=\ufffd[2J  site=a\n"; loud.String() != want || quiet.Len() > 0 {
		t.Errorf("logged %q and, when quiet, %q; want %q and nothing", loud.String(), quiet.String(), want)
	}
}
