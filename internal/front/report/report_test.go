package report

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// chain makes up a finished run on a chain of blocks. Its last variable is at a
// bound, and of its constraints only the last is active.
func chain(blocks, rounds int) *trace.Trace {
	n := blocks + 1
	l := &layout.Layout{
		Lower: make([]float64, n), Upper: slices.Repeat([]float64{2}, n),
		Variables: []layout.Variable{{Name: "x", Size: n}},
	}
	result := &trace.Result{
		Status: parley.Converged, Message: "All is well.", Rounds: rounds,
		Point: slices.Repeat([]float64{1}, n), Multipliers: make([]float64, blocks),
	}
	result.Point[blocks], result.Multipliers[blocks-1] = 2, -9.25
	for i := range blocks {
		name := fmt.Sprint("block", i)
		l.Blocks = append(l.Blocks, layout.Block{Name: name, Entries: []int{i, i + 1}})
		l.Rows = append(l.Rows, layout.Row{
			Name: fmt.Sprint("pair", i), Entries: []int{i, i + 1}, Coefficients: []float64{1, 1}, Lower: math.Inf(-1), Upper: 3,
		})
		result.Blocks = append(result.Blocks, trace.Cost{Name: name, Evaluations: 10 + i, Failures: i % 2, Seconds: 1 / float64(i+1)})
	}
	t := &trace.Trace{Run: trace.Run{Title: "chain", Method: parley.Auto, Layout: l}, Result: result}
	for k := range rounds {
		v := numeral.Float(math.Pow(10, math.Sin(float64(k))-9*float64(k)/float64(rounds)))
		t.Rounds = append(t.Rounds, trace.Round{
			Number: k + 1, Outer: k / 3, Objective: v, Lagrangian: v, Distance: v, Epsilon1: v, Epsilon3: v * numeral.Float(k%2),
			Gain: v, Ratio: 1 - 1e6*v, Radius: v, Violation: v * numeral.Float(k%2),
			Evaluations: trace.Evaluations{Total: 5 * k},
		})
	}
	return t
}

func render(t *testing.T, record *trace.Trace) string {
	var page strings.Builder
	if err := Write(&page, record); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestOddRunsAreDrawn(t *testing.T) {
	killed, interrupted, infeasible, resumed := chain(2, 9), chain(2, 9), chain(2, 0), chain(2, 9)
	killed.Result = nil
	interrupted.Result.Status, interrupted.Result.Objective = parley.Interrupted, numeral.Float(math.NaN())
	infeasible.Result = &trace.Result{Status: parley.Infeasible}
	interrupted.Result.Metrics = map[string]numeral.Float{"training_rows": 12345}
	resumed.Rounds = resumed.Rounds[4:]
	for _, c := range []struct {
		record   *trace.Trace
		pictures int
		want     string
	}{
		{chain(1, 1), 7, "one step"},
		{killed, 7, "unfinished"},
		{interrupted, 7, "not evaluated"},
		{interrupted, 7, "training rows</span> <b>12345<"},
		{infeasible, 1, "infeasible"},
		{resumed, 7, "begins at round 5"},
	} {
		page := render(t, c.record)
		if got := strings.Count(page, "<svg"); got != c.pictures || !strings.Contains(page, c.want) {
			t.Errorf("want %q and %d pictures; got %d", c.want, c.pictures, got)
		}
		if strings.Contains(page, "NaN") || strings.Contains(page, "Inf") {
			t.Errorf("the page with %q holds a value that is not finite", c.want)
		}
	}
}

func TestPanelsShowWhatDecides(t *testing.T) {
	auto, paper, older := chain(2, 9), chain(2, 9), chain(2, 9)
	paper.Run.Method = parley.Paper
	unknown := numeral.Float(math.NaN())
	for k := range auto.Rounds {
		a, o := &auto.Rounds[k], &older.Rounds[k]
		a.Lagrangian, a.Epsilon1, a.Epsilon2, a.Epsilon3 = unknown, unknown, unknown, unknown
		o.Gain, o.Ratio, o.Radius, o.Violation = unknown, unknown, unknown, unknown
	}
	for name, c := range map[string]struct {
		record      *trace.Trace
		want, never string
	}{
		"auto":           {auto, "Predicted gain", "ε₁"},
		"auto with both": {chain(2, 9), "Predicted gain", "ε₁"},
		"paper":          {paper, "ε₁", "Predicted gain"},
		"an older trace": {older, "ε₁", "Predicted gain"},
	} {
		page := render(t, c.record)
		if !strings.Contains(page, c.want) || strings.Contains(page, c.never) || strings.Count(page, "<svg") != 7 {
			t.Errorf("%s: want 7 pictures, with %q and without %q", name, c.want, c.never)
		}
	}
}

func TestADMMAddsTheSlackAndThePenalty(t *testing.T) {
	record := chain(2, 9)
	record.Run.Method = parley.ADMM
	for k := range record.Rounds {
		record.Rounds[k].Slack.Float, record.Rounds[k].Beta.Float = numeral.Float(math.Exp(-float64(k))), 1
	}
	if page := render(t, record); !strings.Contains(page, "‖z‖") || !strings.Contains(page, "ε₃") || strings.Count(page, "<svg") != 9 {
		t.Errorf("got %d pictures, want 9, with ‖z‖ and ε₃", strings.Count(page, "<svg"))
	}
}

func TestAHugeRunGivesASmallPageWithWhatMatters(t *testing.T) {
	page := render(t, chain(25_000, 100_000))
	if len(page) > 250_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
	for _, want := range []string{
		"<td>block24999</td>", `x[25000] <span class="state">at upper bound`, `pair24999 <span class="state">active`, "-9.25",
		"1 of 25,000", "12,500 evaluations failed",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestAFitWithConstraintsOnOutputs(t *testing.T) {
	sample, err := os.ReadFile("../trace/testdata/trace-v1-outputs.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	record, err := trace.Read("sample", bytes.NewReader(sample))
	if err != nil {
		t.Fatal(err)
	}
	record.Result.Fit.Residuals = make([]float64, layout.MaxOutputs)
	for k := range record.Result.Fit.Residuals {
		record.Result.Fit.Residuals[k] = math.Sin(float64(k))
	}
	page := render(t, record)
	for _, want := range []string{
		`cool <span class="state">active</span></td><td>90</td><td>≤ 90</td><td>0</td><td>-0.125<`,
		`cheap <span class="state">violated</span></td><td>7</td><td>≤ 5</td><td>-2<`,
		"order</td><td>2</td><td>≥ 0</td><td>2<", "2 of 3", "k[0]</td><td>3</td><td>0.25<", "k[1]</td><td>1</td><td>not determined<",
		"rig.r</td><td>4 values from -1 to 0.5<", "fuel.value</td><td>7<", "100,000 residuals, the root mean square is 0.707",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if pictures := strings.Count(page, "<svg"); pictures != 2 || len(page) > 50_000 {
		t.Errorf("the page has %d pictures, and %d bytes", pictures, len(page))
	}
}

func TestThinningKeepsSpikesAndEnds(t *testing.T) {
	points := make([]point, 50_000)
	for i := range points {
		points[i] = point{x: float64(i) / float64(len(points)), y: 0.5}
	}
	points[1234].y, points[1235].y = 1, 0
	kept := thin(points)
	for _, i := range []int{0, 1234, 1235, len(points) - 1} {
		if !slices.Contains(kept, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
}

func TestScalesKeepAnyValuesInOrderAndInView(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64(), 1, 5).Draw(t, "values")
		slices.Sort(values)
		for _, s := range []scale{valueScale(values), logScale(values), ratioScale(values)} {
			previous := -1e-6
			for _, v := range values {
				at := s.place(v)
				if !(previous <= at && at <= 1+1e-6) || len(s.ticks) == 0 || len(s.ticks) > 9 {
					t.Fatalf("%v is placed at %v, after %v, among %v", v, at, previous, s.ticks)
				}
				previous = at
			}
		}
	})
}

func TestALogarithmicAxisMarksZero(t *testing.T) {
	s := logScale([]float64{0, 1e-3, 0.1})
	var labels []string
	for _, tick := range s.ticks {
		labels = append(labels, tick.Label)
	}
	if want := []string{"0", "1e-3", "1e-2", "1e-1"}; !slices.Equal(labels, want) || math.Abs(s.place(0.01)-s.ticks[2].Value) > 1e-12 {
		t.Errorf("the marks are %v, and 0.01 is at %v", s.ticks, s.place(0.01))
	}
}

func FuzzWhateverIsReadIsDrawn(f *testing.F) {
	for _, name := range []string{"trace-v1.jsonl", "trace-v1-outputs.jsonl"} {
		sample, err := os.ReadFile("../trace/testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if record, err := trace.Read("fuzz", bytes.NewReader(data)); err == nil {
			render(t, record)
		}
	})
}

func BenchmarkHugeRun(b *testing.B) {
	record := chain(25_000, 100_000)
	for b.Loop() {
		if err := Write(io.Discard, record); err != nil {
			b.Fatal(err)
		}
	}
}
