package program

import (
	"strings"
	"testing"
)

func fillText(content string) (string, error) {
	scope := newScope([]string{"span", "w[1:]"}, map[string]int{"span": 0, "w": 3, "other": 0})
	t, err := parseTemplate(content, scope)
	if err != nil {
		return "", err
	}
	return string(t.fill([]float64{1.0 / 3, 2e6, -2.5e-7})), nil
}

func TestPlaceholders(t *testing.T) {
	for content, want := range map[string]string{
		"a={{span}}\r\n\xb5 {{ w[1] }}":               "a=0.3333333333333333\r\n\xb5 2000000",
		"{{w[1:]}}; {{w[1:3]:%.1e}}":                  "2000000 -2.5e-07; 2.0e+06 -2.5e-07",
		"{{span:%g}}|{{span : %+9.3lf}}|{{w[1]:%9d}}": "0.333333|   +0.333|  2000000",
		"{{{span:%.1f}}*2} {{1, 2}} {{1},{2}} {x}":    "{0.3*2} {{1, 2}} {{1},{2}} {x}",
	} {
		if got, err := fillText(content); got != want || err != nil {
			t.Errorf("%q: got %q, %v, want %q", content, got, err, want)
		}
	}
	for content, want := range map[string]string{
		"\n{{Span}}":          `line 2: "{{Span}}": it names no variable (did you mean "span"?)`,
		"{{}}":                "names no variable",
		"{{w}}":               "w[0] is not among the block's variables",
		"{{w[3]}}":            "out of range",
		"{{span[0]}}":         "is a scalar",
		"{{span:%s}}":         "is not a C format",
		"{{span}}\n{{span} m": `line 2: "{{span} m" is not closed`,
	} {
		if _, err := fillText(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add("r {{span:%.3e}} {{{w[1:]}}} {{1}}\n")
	f.Fuzz(func(t *testing.T, content string) {
		filled, err := fillText(content)
		if err != nil {
			return
		}
		if !strings.Contains(content, "{{") && filled != content || strings.Count(filled, "\n") != strings.Count(content, "\n") ||
			strings.Count(filled, "!") > strings.Count(content, "!") {
			t.Errorf("%q became %q", content, filled)
		}
	})
}
