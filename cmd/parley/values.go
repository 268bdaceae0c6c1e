package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// addParsed adds a flag whose text parse turns into the value.
func addParsed[T any](cmd *cobra.Command, name, usage string, parse func(string) (T, error), value *T) {
	cmd.Flags().Func(name, usage, func(text string) (err error) {
		*value, err = parse(text)
		return err
	})
}

// The parsers of flags' values. Their errors follow the flag's name and text.

func parseFinite(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("want a number")
	}
	return x, nil
}

func parsePositive(text string) (float64, error) {
	x, err := parseFinite(text)
	if err != nil || x <= 0 {
		return 0, errors.New("want a number above 0")
	}
	return x, nil
}

func parseChance(text string) (float64, error) {
	x, err := parseFinite(text)
	if err != nil || x < 0 || x > 1 {
		return 0, errors.New("want a chance from 0 to 1")
	}
	return x, nil
}

// parseCount returns a parser of whole numbers from least on, which reads 1e5 too.
func parseCount(least int) func(string) (int, error) {
	return func(text string) (int, error) {
		x, err := parseFinite(text)
		if err != nil || x != math.Trunc(x) || x < float64(least) || x > math.MaxInt32 {
			return 0, fmt.Errorf("want a whole number from %d to %d", least, math.MaxInt32)
		}
		return int(x), nil
	}
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("want a whole number from 0 to 2^64-1")
	}
	return seed, nil
}

// parseDuration takes a bare number for seconds.
func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if _, notBare := parseFinite(text); notBare == nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil || d < 0 {
		return 0, errors.New("want a duration such as 500ms, 90s or 1h30m")
	}
	return d, nil
}

func parseMethod(text string) (parley.Method, error) {
	if m := parley.Method(text); m == parley.Auto || m == parley.ADMM || m == parley.Paper {
		return m, nil
	}
	return "", errors.New("want auto, admm or paper")
}

func parseSurrogate(text string) (problem.Surrogate, error) {
	if s := problem.Surrogate(text); s != "" && s.Valid() {
		return s, nil
	}
	return "", errors.New("want auto, regression or differences")
}

func parsePath(text string) (string, error) {
	if text == "" {
		return "", errors.New("want a path")
	}
	return text, nil
}

// parseFaults reads "latency=20ms,loss=0.05,crash=0.01", or any part of it.
func parseFaults(text string) (parley.Faults, error) {
	var faults parley.Faults
	for item := range strings.SplitSeq(text, ",") {
		key, value, _ := strings.Cut(strings.TrimSpace(item), "=")
		var err error
		switch key {
		case "latency":
			faults.Latency, err = parseDuration(value)
		case "loss":
			faults.Loss, err = parseChance(value)
		case "duplicate":
			faults.Duplicate, err = parseChance(value)
		case "crash":
			faults.Crash, err = parseChance(value)
		default:
			return faults, fmt.Errorf("unknown fault %q: want latency, loss, duplicate or crash", key)
		}
		if err != nil {
			return faults, fmt.Errorf("%s: %w", key, err)
		}
	}
	return faults, parley.Settings{Simulate: faults}.Validate()
}

func parseTarget(text string) (*float64, error) {
	x, err := parseFinite(text)
	return &x, err
}
