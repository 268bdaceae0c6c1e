// Package reference reads the names by which a problem points at its variables:
// "x" for a whole variable, "x[3]" for an entry, "x[2:5]" for entries 2, 3 and 4.
package reference

import (
	"fmt"
	"strconv"
	"strings"
)

// Name returns the name of the variable that ref points at.
func Name(ref string) string {
	name, _, _ := strings.Cut(ref, "[")
	return name
}

// Range returns the entries, from inclusive and to exclusive, that ref picks of a
// variable of the given size. Size 0 is a scalar, whose one entry is 0. Either
// end of a slice may be left out.
func Range(ref string, size int) (from, to int, err error) {
	name, rest, indexed := strings.Cut(ref, "[")
	if !indexed {
		return 0, max(size, 1), nil
	}
	inside, closed := strings.CutSuffix(rest, "]")
	first, last, sliced := strings.Cut(inside, ":")
	from, fromOK := index(first, 0)
	to, toOK := index(last, size)
	switch {
	case !closed || !fromOK || !toOK || strings.TrimSpace(inside) == "":
		return 0, 0, fmt.Errorf("%q is not of the form %[2]s, %[2]s[3] or %[2]s[2:5]", ref, name)
	case size == 0:
		return 0, 0, fmt.Errorf("%s has an index, but %s is a scalar", ref, name)
	case from < 0 || from >= size || to < 0 || to > size:
		return 0, 0, fmt.Errorf("%s is out of range: the indices of %s are 0 to %d", ref, name, size-1)
	case !sliced:
		return from, from + 1, nil
	case from >= to:
		return 0, 0, fmt.Errorf("%s is empty: a slice stops before its second index", ref)
	}
	return from, to, nil
}

func index(text string, absent int) (i int, ok bool) {
	if text = strings.TrimSpace(text); text == "" {
		return absent, true
	}
	i, err := strconv.Atoi(text)
	return i, err == nil
}

// Vector reports whether ref, to something of the given size, is a whole vector or a slice.
func Vector(ref string, size int) bool {
	return size > 0 && (!strings.Contains(ref, "[") || strings.Contains(ref, ":"))
}
