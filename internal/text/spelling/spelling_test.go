package spelling

import (
	"slices"
	"testing"
)

func TestHint(t *testing.T) {
	known := slices.Values([]string{"x", "size", "lower", "p2", "p1"})
	for word, want := range map[string]string{
		"szie":  ` (did you mean "size"?)`,
		"LOWER": ` (did you mean "lower"?)`,
		"X":     ` (did you mean "x"?)`,
		"p3":    ` (did you mean "p1"?)`,
		"y":     "",
		"bound": "",
	} {
		if got := Hint(word, known); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

func TestHintAtName(t *testing.T) {
	known := []string{"thal", "thalach", "Cholesterol ratio", "Cholesterol", "width"}
	for name, want := range map[string]string{"chol": "Cholesterol", "thalahc": "thalach", "width in metres": "width", "id": ""} {
		if got := HintAtName(name, known); got != suggest(want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
