package state

import (
	"fmt"
	"strings"
	"testing"
)

var wing = []Block{{Name: "wing", Variables: []string{"span", "t[0]"}, Outputs: []Output{{Name: "lift"}, {Name: "drag"}}}}

// readWing words a table's rows, or its error.
func readWing(table string) string {
	found, err := parseTable([]byte(table), wing, func(string) {})
	if err != nil {
		return err.Error()
	}
	var rows []string
	for _, r := range found["wing"] {
		if r.failed() {
			rows = append(rows, fmt.Sprint(r.x, " failed"))
		} else {
			rows = append(rows, fmt.Sprint(r.x, *r.Outputs))
		}
	}
	return strings.Join(rows, "; ")
}

func TestTablesAreReadAsSpreadsheetsSaveThem(t *testing.T) {
	const want = "[1.5 2] [1200.5 4]; [3 2] failed"
	for table, want := range map[string]string{
		"span,t[0],lift,drag\n1.5,2,1200.5,4\n3,2,NaN,\n4,2,,\n":                                                  want,
		"\ufeffTunnel runs;;\r\n\r\nRun;Drag [N];wing.lift;Span (m);T[0]\r\na;4;1.200,5;1,5;2\r\nb;#N/A;;3;2\r\n": want,
		"span,t[0],lift,drag\n1.5,2,high,4\n":                                                                     `row 2, column "lift": "high" is not a number`,
		"span;t[0];lift;drag\n1;2;1,200;4\n":                                                                      "may be 1200 or 1.2",
		"run,span,t[0],lift,drag\na,1,2,3,4\nTotal,6,8,10,12\nb,5,6,7,8\n":                                        "[1 2] [3 4]; [5 6]",
		"span,lift,drag\n1,2,3\n":                                                                                 "no column is named t[0]",
		"span,t[0],lift,lift\n1,2,3,4\n":                                                                          "both named lift",
	} {
		if got := readWing(table); !strings.Contains(got, want) {
			t.Errorf("%q:\ngot  %s\nwant %s", table, got, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("span,t[0],lift,drag\n1.5,2,1200.5,4\n3,2,NaN,\n")
	f.Add("block,evaluation,value,seconds,failure,x0,x1,lift,drag\nwing,1,,0.1,,1,2,3,4\n")
	f.Fuzz(func(t *testing.T, table string) {
		found, _ := parseTable([]byte(table), wing, func(string) {})
		for _, r := range found["wing"] {
			if len(r.x) != 2 || r.failed() != (r.Failure != "") || !r.failed() && len(*r.Outputs) != 2 {
				t.Errorf("a record is %+v", r)
			}
		}
	})
}
