package program

import (
	"fmt"
	"slices"
	"testing"
)

func TestSplit(t *testing.T) {
	for line, want := range map[string]string{
		"  ./sim \t--fast\n":      `["./sim" "--fast"] <nil>`,
		`a "b c" 'd "e"' f\ g ''`: `["a" "b c" "d \"e\"" "f g" ""] <nil>`,
		`--x="1 2"3`:              `["--x=1 23"] <nil>`,
		`"C:\sim\"" 'a\'`:         `["C:\\sim\"" "a\\"] <nil>`,
		"a \\\n b":                `["a" "b"] <nil>`,
		`$HOME * a;b '|'`:         `["$HOME" "*" "a;b" "|"] <nil>`,
		`C:\sim\run.exe ..\..\in a\b \\host\share`: `["C:\\sim\\run.exe" "..\\..\\in" "a\\b" "\\\\host\\share"] <nil>`,
		`a "b`:  `[] a quote is not closed`,
		`a > b`: `[] ">" needs a shell, and none runs: put the line in a script`,
	} {
		words, err := Split(line)
		if got := fmt.Sprintf("%q %v", words, err); got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(`a "b \" c" 'd' e\ f`)
	f.Fuzz(func(t *testing.T, line string) {
		words, _ := Split(line)
		if again, err := Split(Join(words)); err != nil || !slices.Equal(again, words) {
			t.Errorf("%q, quoted, splits into %q, %v", words, again, err)
		}
	})
}
