package numeral

import (
	"fmt"
	"strings"
)

// Point writes x at full precision, for a message.
func Point(x []float64) string {
	return "(" + List(len(x), func(k int) string { return fmt.Sprint(x[k]) }) + ")"
}

// List joins the first few of n items, and counts the rest.
func List(n int, item func(k int) string) string {
	var items []string
	for k := range min(n, listed) {
		items = append(items, item(k))
	}
	if n > listed {
		items = append(items, fmt.Sprintf("and %d more", n-listed))
	}
	return strings.Join(items, ", ")
}
