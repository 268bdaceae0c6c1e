package problemfile

import (
	"runtime"
	"strings"
	"testing"

	"github.com/parley-opt/parley/problem"
)

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLongListsAreRefusedBeforeTheyCostMemory(t *testing.T) {
	for _, c := range []struct{ head, item, tail, want string }{
		{"a: [", "1,", "1]", "more than 2,000,000 entries"},
		{`{"a": [`, "1,", "1]}", "more than 2,000,000 entries"},
		{"a:\n", "- 1\n", "", "more than 2,000,000 entries"},
		{"a:\n", "-\n", "", "more than 2,000,000 entries"},
		{"a:\n  [", "1,\n", "1]", "must open on the line of their key"},
	} {
		data := []byte(c.head + strings.Repeat(c.item, maxItems+1) + c.tail)
		var fault *Error
		spent := allocated(func() { _, fault = parse(data, (*problem.Problem).Lower) })
		if fault == nil || !strings.Contains(fault.Error(), c.want) || spent > 10*uint64(len(data)) {
			t.Errorf("%q: %v, after %d bytes for a file of %d", c.head+c.item, fault, spent, len(data))
		}
	}
}

func TestJSONCostsNoMoreThanYAML(t *testing.T) {
	list := "[" + strings.Repeat("1,", 50_000) + "1]"
	inYAML := allocated(func() { _, _ = parseTree([]byte("a: " + list)) })
	if inJSON := allocated(func() { _, _ = parseTree([]byte(` {"a": ` + list + "}")) }); inJSON > 2*inYAML {
		t.Errorf("JSON took %d bytes, and YAML %d", inJSON, inYAML)
	}
}
