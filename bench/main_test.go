package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/parley-opt/parley/bench/internal/trial"
)

// TestMain lets the driver start this binary as its child.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && (os.Args[1] == solveChild || os.Args[1] == hubChild) {
		main()
		return
	}
	m.Run()
}

func testDriver(t *testing.T) *driver {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return &driver{self: self, limit: time.Minute}
}

func TestParleysRowsNeedNoPeer(t *testing.T) {
	out, err := sideBySide(size{trial.ARWHEAD, 10}, size{trial.Rosenbrock, 10})(testDriver(t))
	if err != nil {
		t.Fatal(err)
	}
	row := regexp.MustCompile(`(?m)^\| (ARWHEAD|Rosenbrock) 10 \| Parley \| target \| \S+ \| [\d.]+ m?s \| [\d,]+(/[\d,]+){2} \|$`)
	if len(row.FindAllString(out.String(), -1)) != 2 {
		t.Errorf("want a row for each problem in\n%s", out)
	}
}

func TestTheHubRunsApart(t *testing.T) {
	if _, err := cpuTime(); err != nil {
		t.Skip(err)
	}
	// A block's model alone has 5 slopes, of 8 bytes each.
	if cost, err := testDriver(t).runApart(6, 3); err != nil || cost.Bytes < 6*5*8 {
		t.Errorf("got %+v, %v", cost, err)
	}
}

func TestARunThatMissedTheTargetGivesNoRatio(t *testing.T) {
	good, bad := measured{}, measured{Outcome: trial.Outcome{Objective: 3.99}}
	if got := compare(good, good, 1234.5); got != "1,230" {
		t.Errorf("got %q", got)
	}
	for _, got := range []string{compare(good, bad, 2), compare(bad, good, 2)} {
		if !strings.HasPrefix(got, "none") {
			t.Errorf("got %q", got)
		}
	}
}

func TestATableReplacesOnlyItsOwn(t *testing.T) {
	const other = "\n<!-- bench: b -->\n| kept |\n"
	page := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(page, []byte("Text\n<!-- bench: a -->\n| old |\n| --- |\n"+other), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := newTable("new").replaceIn(page, "a"); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(page); string(got) != "Text\n<!-- bench: a -->\n| new |\n| --- |\n"+other {
		t.Errorf("got %q, %v", got, err)
	}
	if newTable("new").replaceIn(page, "c") == nil {
		t.Error("a missing marker went unnoticed")
	}
}

func TestATableIsFoundInThePageBeside(t *testing.T) {
	given := filepath.Join(t.TempDir(), "given.md")
	beside := filepath.Join(filepath.Dir(given), "beside.md")
	for path, text := range map[string]string{given: "Text\n", beside: marker("a") + "| old |\n"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := newTable("new").replaceIn(given, "a"); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(beside); string(got) != marker("a")+"| new |\n| --- |\n" {
		t.Errorf("got %q, %v", got, err)
	}
}
