package problemfile

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

const sample, outputsSample, programsSample = "testdata/version1.yaml", "testdata/version1-outputs.yaml", "testdata/version1-programs.yaml"

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestVersion1(t *testing.T) {
	f := must(Read(sample))
	want := &problem.Problem{
		Variables: []problem.Variable{
			{Name: "p", Size: 3, Start: []float64{100}, Lower: []float64{150, 100, 50}, Upper: []float64{600, 400, 200}},
			{Name: "reserve", Lower: []float64{0}, L1: 0.5, L2: 0.001},
		},
		Blocks: []problem.Block{
			{Name: "coal", Variables: []string{"p[0]"}, LargeValues: true},
			{Name: "gas", Variables: []string{"p[1]"}, Timeout: 30 * time.Second, Parallel: 4, OutageWait: outageWait},
			{Name: "oil", Variables: []string{"p[2]", "reserve"}, Nonsmooth: true, OutageWait: outageWait},
			{Name: "grid", Variables: []string{"p[0:2]"}, Noisy: true},
		},
		Constraints: []problem.Constraint{
			{Name: "demand", Formula: "p[0] + p[1] + p[2] = 850"},
			{Name: "spare", Formula: "p[2] + reserve <= 200"},
		},
	}
	if !reflect.DeepEqual(f.Problem, want) {
		t.Errorf("got  %+v\nwant %+v", f.Problem, want)
	}
	if got := fmt.Sprint(must(f.Problem.Lower()).Rows); got != "[{demand [0 1 2] [1 1 1] 850 850} {spare [2 3] [1 1] -Inf 200}]" {
		t.Errorf("the rows are %s", got)
	}
	settings := parley.Settings{
		Tol: 1e-4, Target: new(8000.0), MaxEvals: 2000, MaxRounds: 300, TimeLimit: 2 * time.Hour, Seed: math.MaxUint64,
		Starts: 3, Workers: 2, Method: parley.Paper, Paper: parley.PaperParameters{Beta: 7},
	}
	if !reflect.DeepEqual(f.Settings, settings) {
		t.Errorf("got  %+v\nwant %+v", f.Settings, settings)
	}
	got := fmt.Sprintf("%s %q %s %q %q", f.Kind(1), f.sources[1].args, f.Kind(2), f.sources[2].args, f.Kind(3))
	if want := `command ["./gas-plant" "--fast"] process ["python3" "oil.py"] ""`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestVersion1WithProgramsAndDiscreteVariables(t *testing.T) {
	f := must(Read(programsSample))
	want := &problem.Problem{
		Variables: []problem.Variable{
			{Name: "width", Start: []float64{2e-5}, Lower: []float64{1e-6}, Upper: []float64{5e-4}, Scale: []problem.Scale{problem.Log}},
			{Name: "fingers", Size: 2, Start: []float64{4}, Lower: []float64{1}, Upper: []float64{16}, Integer: []bool{true, false}},
			{Name: "bore", Values: []float64{0.2, 0.25, 0.4}},
		},
		Blocks: []problem.Block{
			{Name: "amp", Variables: []string{"width", "fingers"}, Outputs: []problem.Output{{Name: "power"}, {Name: "gain"}}, Surrogate: problem.Regression, OutageWait: outageWait},
			{Name: "pipe", Variables: []string{"bore"}, Pool: true, Parallel: 8, Retries: 2, OutageWait: 10 * time.Minute},
		},
		Minimize:    "amp.power + pipe.value",
		Constraints: []problem.Constraint{{Name: "loud", Formula: "amp.gain >= 60"}},
	}
	if !reflect.DeepEqual(f.Problem, want) || f.Settings.Surrogate != problem.Differences {
		t.Errorf("got  %+v, %+v\nwant %+v", f.Problem, f.Settings, want)
	}
}

func TestOnlyHostedBlocksNeedTheirObjectives(t *testing.T) {
	f := must(Read(sample))
	if err := f.Host(0); err != nil {
		t.Fatal(err)
	}
	if got := must(f.Problem.Blocks[0].Objective(t.Context(), []float64{100})); math.Abs(got-1368.62) > 1e-9 {
		t.Errorf("coal costs %v", got)
	}
	if f.Problem.Blocks[1].Objective != nil {
		t.Error("gas has an objective")
	}
	_, loadErr := Load(sample)
	for want, err := range map[string]error{
		sample + `:8: block "gas": program "./gas-plant" does not exist`: loadErr,
		sample + `:10: block "grid": it has no expr, command or process`: f.Host(3),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFormulasReceiveTheirVariablesInOrder(t *testing.T) {
	const variables = "variables: {x: {size: 5}, y: {}, one: {size: 1}}\n"
	for block, want := range map[string]string{
		`{expr: "x[3] - y + 100*x[03]"}`:                                    "[x[3] y] 99",
		`{expr: "one + 10*one[0]"}`:                                         "[one] 11",
		`{expr: "10*x[3] + x[0] + 100*y", variables: ["x[2:]", y, "x[0]"]}`: "[x[2:] y x[0]] 425",
		`{expr: "x[4]", variables: x}`:                                      "[x] 5",
		`{expr: "x[3] + 10*sum(x[2:])"}`:                                    "[x[3] x[2] x[4]] 61",
		`{expr: "sumsq(x - y)"}`:                                            "[x y] 55",
		`{expr: "sum(x[1:4]*x[:3])", variables: ["x[2:]", "x[:2]"]}`:        "[x[2:] x[:2]] 27",
		`{expr: 7}`: "[x[0]] 7",
	} {
		b := must(Load(write(t, variables+"blocks: {b: "+block+"}"))).Problem.Blocks[0]
		if got := fmt.Sprint(b.Variables, must(b.Objective(t.Context(), []float64{1, 2, 3, 4, 5, 6}))); got != want {
			t.Errorf("%s: got %s, want %s", block, got, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const plain = `version: 1
variables:
  débit: {size: 2, start: 0.001, upper: [1000, .inf]}
  y: {lower: -1}
  n: {lower: -1}
  on: {}
  no: {}
blocks:
  "off": {expr: "débit[0] + y*n - on^2", noisy: true, timeout: 90s}
constraints:
  "1": débit[1] - no <= 2
`
	const asJSON = `{
	"$schema": "https:\/\/example.com\/\ud83d\ude00\\ud83d", "version":1,
	"variables": {"d\u00e9bit": {"size":2, "start":1E-3, "upper":[1e3, null]},
		"y": {"lower":-1}, "n": {"lower":-1}, "on": {}, "no": {}},
	"blocks": {"off": {"expr": "débit[0] + y*n - on^2", "noisy": true, "timeout": 90}},
	"constraints": {"1": "débit[1] - no <= 2"}
}`
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	variants := map[string]string{
		"byte-order mark":    "\ufeff" + plain,
		"UTF-16":             must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"Windows-1252":       must(charmap.Windows1252.NewEncoder().String(plain)),
		"decomposed accents": norm.NFD.String(plain),
		"CRLF":               with("\n", "\r\n"),
		"no-break spaces":    with(" ", "\u00a0"),
		"JSON":               asJSON,
		"document markers":   "---\n" + plain + "---\n",
		"no version":         with("version: 1\n", ""),
		"other numbers":      with("0.001", "1e-3", "1000", "1_000", ".inf", "inf", "size: 2", `size: "2"`, "-1", "−1"),
		"bare keys":          with(`"off"`, "off", `"1"`, "1", " {}", ""),
		"other words":        with("true", "Yes", "90s", "1m 30s"),
		"other symbols":      with("^", "**", "<=", "≤", " - ", " − "),
		"alias":              with("y: {", "y: &same {", "n: {lower: -1}", "n: *same"),
		"merge key":          with("y: {", "y: &same {", "n: {lower: -1}", "n: {<<: [*same, {lower: 5}]}"),
		"overridden merge":   with("n: {lower: -1}", "n: {<<: {lower: 5}, lower: -1}"),
		"folded formula":     with(`débit[1] - no <= 2`, "|\n    débit[1]\n    - no <= 2"),
		"empty sections":     plain + "regularizer:\nsettings: {}\n",
	}
	want := must(Read(write(t, plain))).Problem
	if got := want.Blocks[0].Variables; fmt.Sprint(got) != "[débit[0] y n on]" {
		t.Fatalf("the plain file's block has %v", got)
	}
	for name, content := range variants {
		if f, err := Read(write(t, content)); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !reflect.DeepEqual(withRows(f.Problem), withRows(want)) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", name, f.Problem, want)
		}
	}
}

// withRows puts what the constraints mean in place of how they are spelt.
func withRows(p *problem.Problem) problem.Problem {
	plain := *p
	plain.Constraints = []problem.Constraint{{Formula: fmt.Sprint(must(p.Lower()).Rows)}}
	return plain
}

func TestOutputs(t *testing.T) {
	f := must(Read(outputsSample))
	var got []string
	for i, b := range f.Problem.Blocks {
		got = append(got, fmt.Sprint(f.Kind(i), b.Variables, b.Outputs, b.LargeValues))
	}
	want := []string{
		"command[width fingers] [{power 0} {gain 0}] false",
		"process[width] [{r 3} {cost 0}] false",
		"expr[fingers width] [{cost 0} {heat 2} {stress 3}] true",
		"expr[fingers] [] true",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	if err := f.Host(2); err != nil {
		t.Fatal(err)
	}
	outputs := make([]float64, 6)
	if err := f.Problem.Blocks[2].Function(t.Context(), []float64{4, 1, 2}, outputs); err != nil || fmt.Sprint(outputs) != "[12 4 16 0.25 1 2]" {
		t.Errorf("the frame gives %v, %v", outputs, err)
	}
	l := must(f.Problem.Lower())
	if len(l.Rows) != 3 || len(l.Joint.Constraints) != 5 || !l.Joint.Maximize {
		t.Errorf("the rows are %v, and the rest %+v", l.Rows, l.Joint)
	}
}

func TestAnObjectiveWithNoBlockGetsOne(t *testing.T) {
	p := must(Load(write(t, "variables: {x: {size: 2}}\nmaximize: 1 - sumsq(x)"))).Problem
	if got := must(p.Blocks[0].Objective(t.Context(), []float64{1, 2})); got != -4 || p.Maximize != "objective.value" {
		t.Errorf("it maximises %q, which is %v", p.Maximize, got)
	}
}

func TestAnAgentsFileNeedNotUseItsBlocks(t *testing.T) {
	path := write(t, "variables: {x: {}}\nblocks: {north: {outputs: {r: {expr: x}}}}\nminimize: south.r")
	if _, err := ReadBlocks(path); err != nil {
		t.Error(err)
	}
	if _, err := Read(path); err == nil {
		t.Error("it passes for a whole problem")
	}
}

func TestUnreadableFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	if _, err := Read(path); !errors.Is(err, os.ErrNotExist) || strings.Count(err.Error(), path) != 1 {
		t.Errorf("a missing file: %v", err)
	}
	path = write(t, "")
	if err := os.Truncate(path, maxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "larger than 64 MiB") {
		t.Errorf("a large file: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(must(os.ReadFile(sample)))
	f.Add(must(os.ReadFile(outputsSample)))
	for _, c := range faults {
		f.Add([]byte(c.content))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, fault := parse(data, (*problem.Problem).Lower)
		if fault != nil {
			return
		}
		for i, b := range must(file.Problem.Lower()).Blocks {
			if s := file.sources[i]; s.kind == Expr {
				values := 0
				for _, f := range s.formulas {
					values += len(f.AppendValues(nil, make([]float64, len(b.Entries))))
				}
				if values != b.Count() {
					t.Errorf("block %d has %d values, and its formulas give %d", i, b.Count(), values)
				}
			}
		}
	})
}

// BenchmarkParse shows linear time as a steady rate in MB/s.
func BenchmarkParse(b *testing.B) {
	shapes := []struct{ name, head, item, tail string }{
		{"blocks", "blocks:\n", "  b%d: {expr: \"(x[%[1]d] - 1)^2\"}\n", ""},
		{"terms", "blocks: {b: {expr: 0}}\nconstraints:\n  c: 0", " + 2*x[%d]", " = 1"},
		{"formula", "blocks:\n  b:\n    expr: 0", " + x[%d]^2", ""},
	}
	for _, shape := range shapes {
		for _, n := range []int{10_000, 100_000} {
			data := fmt.Appendf(nil, "variables: {x: {size: %d}}\n%s", n, shape.head)
			for i := range n {
				data = fmt.Appendf(data, shape.item, i)
			}
			data = append(data, shape.tail...)
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				b.SetBytes(int64(len(data)))
				for b.Loop() {
					if _, fault := parse(data, (*problem.Problem).Lower); fault != nil {
						b.Fatal(fault)
					}
				}
			})
		}
	}
}
