package trace

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sample() (string, *Trace) {
	text := string(must(os.ReadFile("testdata/trace-v1-steps.jsonl")))
	return text, must(Read("sample", strings.NewReader(text)))
}

// rewrite writes t's rounds from the given index on, over a file that held old.
func rewrite(t *testing.T, old string, record *Trace, from int) (text string, earlier int) {
	file := must(os.Create(filepath.Join(t.TempDir(), "trace")))
	defer file.Close()
	must(file.WriteAt([]byte(old), 0))
	w := must(NewWriter(file, record.Run))
	for _, r := range record.Rounds[from:] {
		if err := w.WriteRound(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.WriteResult(record.Result); err != nil {
		t.Fatal(err)
	}
	return string(must(os.ReadFile(file.Name()))), len(w.Earlier())
}

func TestFormat1IsReadAndWritten(t *testing.T) {
	text, record := sample()
	l := record.Run.Layout
	if inf := math.Inf(1); !slices.Equal(l.Lower, []float64{0, 0, -inf}) || !slices.Equal(l.Upper, []float64{600, inf, inf}) {
		t.Errorf("the bounds are %v and %v", l.Lower, l.Upper)
	}
	if len(record.Rounds) != 3 || !math.IsNaN(float64(record.Rounds[0].Distance)) || record.Result.Blocks[1].Failures != 1 {
		t.Errorf("read %+v", record)
	}
	if again, _ := rewrite(t, "", record, 0); again != text {
		t.Errorf("wrote\n%swant\n%s", again, text)
	}
}

func TestATraceWithOutputsIsReadAndWritten(t *testing.T) {
	text := string(must(os.ReadFile("testdata/trace-v1-outputs.jsonl")))
	if again, _ := rewrite(t, "", must(Read("sample", strings.NewReader(text))), 0); again != text {
		t.Errorf("wrote\n%swant\n%s", again, text)
	}
	for _, c := range [][2]string{
		{`"size":4`, `"size":-4`}, {`,[7]]`, `]`}, {`,[7]]`, `,[7],[8]]`}, {`,[7]]`, `,[]]`}, {`null,0.01]`, `null]`}, {`{"value":2,"slack":2,"binding":false},`, ``},
	} {
		if _, err := Read("t", strings.NewReader(strings.Replace(text, c[0], c[1], 1))); err == nil {
			t.Errorf("it is read with %q in place of %q", c[1], c[0])
		}
	}
}

func TestATraceWithoutStepFiguresOpensAndCarriesOn(t *testing.T) {
	old := string(must(os.ReadFile("testdata/trace-v1.jsonl")))
	record := must(Read("old", strings.NewReader(old)))
	again, _ := rewrite(t, "", record, 0)
	const unknown = `"gain":null,"ratio":null,"radius":null,"violation":null,`
	if strings.Count(again, unknown) != 3 || strings.ReplaceAll(again, unknown, "") != old {
		t.Errorf("wrote\n%swant the figures unknown, and else\n%s", again, old)
	}
	if kept, earlier := rewrite(t, old, record, 3); kept != old || earlier != 3 {
		t.Errorf("kept %d rounds and wrote\n%s", earlier, kept)
	}
}

func TestATraceCutAnywhereKeepsItsWholeRounds(t *testing.T) {
	text, _ := sample()
	for end := strings.Index(text, "\n"); end < len(text)-1; end++ {
		record, err := Read("cut", strings.NewReader(text[:end]))
		if want := strings.Count(text[:end+1], "\n") - 1; err != nil || len(record.Rounds) != want || record.Result != nil {
			t.Fatalf("cut at %d: got %+v, %v; want %d rounds and no result", end, record, err, want)
		}
	}
}

func TestARunThatCarriesOnContinuesItsTrace(t *testing.T) {
	text, record := sample()
	lines := strings.SplitAfter(text, "\n")
	for name, c := range map[string]struct {
		old, want     string
		from, earlier int
	}{
		"a new run":        {text + text, text, 0, 0},
		"after a limit":    {lines[0] + lines[1] + lines[4], text, 1, 1},
		"after a crash":    {lines[0] + lines[1] + lines[2] + lines[3][:40], text, 2, 2},
		"rounds redone":    {text, text, 1, 1},
		"already finished": {text, text, 3, 3},
		"another problem":  {strings.Replace(text, "coal", "wind", 1), lines[0] + lines[3] + lines[4], 2, 0},
	} {
		if got, earlier := rewrite(t, c.old, record, c.from); got != c.want || earlier != c.earlier {
			t.Errorf("%s: kept %d rounds and wrote\n%swant %d and\n%s", name, earlier, got, c.earlier, c.want)
		}
	}
}

func TestDamageIsNamedWithItsLine(t *testing.T) {
	text, _ := sample()
	for _, c := range [][3]string{
		{text, "", "t:1: this is not a trace"},
		{text, "variables:\n", "t:1: this is not a trace"},
		{`"format":1`, `"format":2`, "t:1: the trace has format 2"},
		{`"size":2`, `"size":3`, `t:1: variable "p"`},
		{`[0,2]`, `[0,3]`, `t:1: block "coal"`},
		{`"coefficients":[1,2]`, `"coefficients":[1]`, `t:1: constraint "demand"`},
		{`"round":2,`, `"round":2`, "t:3: invalid character"},
		{`"kind":"round"`, `"kind":"run"`, "t:2: want a round"},
		{`[600,125,-1]`, `[600]`, "t:5: the result does not fit"},
	} {
		_, err := Read("t", strings.NewReader(strings.Replace(text, c[0], c[1], 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %q", c[1], err, c[2])
		}
	}
}
