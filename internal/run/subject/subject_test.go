package subject

import (
	"strings"
	"testing"
)

func TestNamesThatWouldChangeASubjectAreRefused(t *testing.T) {
	for _, name := range []string{"", "a.b", "*", ">", "a b", "a\r\nPUB", "é", strings.Repeat("a", 65)} {
		_, asRun := HubPort(nil, name)
		_, asSite := SitePort(nil, "run", name)
		if asRun == nil || asSite == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}
