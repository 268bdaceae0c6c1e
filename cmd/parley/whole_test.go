package main

import "testing"

func TestASummaryShowsWholeNumbersInFull(t *testing.T) {
	if got, want := entries([]float64{31415927, 31415927.5, 1e20}, " "), "31415927 3.141593e+07 1e+20"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
