package program

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// appendNumber writes v in the fewest digits that read back exactly. A whole number has
// no exponent, since the program may read it as an integer.
func appendNumber(text []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) <= largestWhole {
		return strconv.AppendFloat(text, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}

// formatPoint writes x as one line.
func formatPoint(x []float64) []byte {
	var line []byte
	for i, v := range x {
		if i > 0 {
			line = append(line, ' ')
		}
		line = appendNumber(line, v)
	}
	return append(line, '\n')
}

var (
	// Fortran writes D for E, and drops the letter from an exponent of three digits.
	decimal  = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([+-]?\d+))?$|^([+-]?\d*\.\d+)([+-]\d{3})$`)
	infinity = regexp.MustCompile(`^(?i)[+-]?inf(inity)?$`)
	// C libraries give NaN a sign or a payload.
	notANumber = regexp.MustCompile(`^(?i)[+-]?nan(\(\w*\))?$`)
)

func parseNumber(field string) (float64, bool) {
	// The usual form needs no regular expression, which would slow a line of thousands.
	if v, err := strconv.ParseFloat(field, 64); err == nil && strings.Trim(field, "0123456789.eE+-") == "" {
		return v, true
	}
	switch parts := decimal.FindStringSubmatch(field); {
	case parts != nil:
		field = parts[1] + parts[3]
		if exponent := parts[2] + parts[4]; exponent != "" {
			field += "e" + exponent
		}
	case notANumber.MatchString(field):
		return math.NaN(), true
	case !infinity.MatchString(field):
		return 0, false
	}
	v, _ := strconv.ParseFloat(field, 64) // Its only error is overflow, which gives ±Inf.
	return v, true
}

// parseRow reads a line that holds only numbers, or returns nil. It takes commas for
// separators, so that "1,5" is refused as two numbers rather than passed over as a banner.
func parseRow(line string) (values []float64) {
	for field := range strings.FieldsFuncSeq(line, separates) {
		v, ok := parseNumber(field)
		if !ok {
			return nil
		}
		values = append(values, v)
	}
	return values
}

func separates(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' || r == '\ufeff' }

var (
	leadingNumber = regexp.MustCompile(`^[+-]?(\d*\.\d+[+-]\d{3}\b|(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|(?i:inf(inity)?|nan)\b)`)
	// runsOn follows what is only the start of a number, a date, a time or a product.
	runsOn = regexp.MustCompile(`^([.,:/_'’^*x+-]\d|\s*[x×*·]\s*10|[eEdD][+-]?$|\s+[eEdD][+-]\d)`)
	// In 2.5m a letter may be a unit, a factor as in SPICE, or the mark of an imaginary part.
	factor = regexp.MustCompile(`^([fpnuµμmkKMGTij]|(?i:meg))(\PL|$)`)
	unit   = regexp.MustCompile(`^\s*(\pL*)`)
)

// parseQuantity reads the numbers with which text starts, and returns what follows them.
func parseQuantity(text string) (values []float64, rest string) {
	text = strings.TrimLeft(text, " \t[(\"'$€£")
	first := leadingNumber.FindString(text)
	if first == "" {
		return nil, text
	}
	v, _ := parseNumber(first)
	if rest = text[len(first):]; strings.HasPrefix(rest, "#") { // Microsoft's 1.#INF and -1.#IND
		v = math.NaN()
	}
	for values = []float64{v}; ; {
		next := strings.TrimLeftFunc(rest, separates)
		end := strings.IndexFunc(next, func(r rune) bool { return separates(r) || r == ']' || r == ')' })
		if end < 0 {
			end = len(next)
		}
		if v, ok := parseNumber(next[:end]); ok && len(next) < len(rest) {
			values, rest = append(values, v), next[end:]
			continue
		}
		return values, rest
	}
}

// differInPrefix reports whether two units are multiples of one, as mW and W are.
func differInPrefix(a, b string) bool {
	bases := func(unit string) []string {
		for _, prefix := range []string{"f", "p", "n", "u", "µ", "μ", "m", "c", "k", "K", "M", "G", "T"} {
			if base, ok := strings.CutPrefix(unit, prefix); ok {
				return []string{unit, base}
			}
		}
		return []string{unit}
	}
	return a != b && slices.ContainsFunc(bases(a), func(base string) bool { return slices.Contains(bases(b), base) })
}
