package layout

import (
	"sort"
	"strconv"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// VariableOf returns the index in Variables of the one that holds an entry of x̄.
func (l *Layout) VariableOf(entry int) int {
	return sort.Search(len(l.Variables), func(v int) bool { return l.Variables[v].Offset > entry }) - 1
}

// EntryName returns an entry of x̄ as a user writes it: "y" or "x[3]".
func (l *Layout) EntryName(entry int) string {
	v := l.Variables[l.VariableOf(entry)]
	if v.Size == 0 {
		return v.Name
	}
	return v.Name + "[" + strconv.Itoa(entry-v.Offset) + "]"
}

// ListEntries names some entries of x̄, for a sentence.
func (l *Layout) ListEntries(entries []int) string {
	return numeral.List(len(entries), func(k int) string { return l.EntryName(entries[k]) })
}
