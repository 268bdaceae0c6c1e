package program

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/problem"
)

// feed gives a reader some output in pieces of the given size.
func feed(g *grammar, output string, piece int) answer {
	answers := make(chan answer, 1)
	r := newReader(g, answers, false)
	for part := range slices.Chunk([]byte(output), piece) {
		_, _ = r.Write(part)
	}
	r.close()
	return <-answers
}

func firstAnswer(output string, piece int) string {
	row := feed(newGrammar(Line, nil), output, piece).row.values
	if row == nil {
		return "none"
	}
	return fmt.Sprint(row[0], " of ", len(row))
}

// printer stands for a command that has printed output, and ended well.
func printer(format Format, outputs []Output) func(output string, piece int) string {
	p := &Program{spec: Spec{Args: []string{"sim"}}, grammar: newGrammar(format, outputs)}
	return func(output string, piece int) string {
		c, values := &child{program: p}, make([]float64, p.grammar.values)
		_, _ = c.stdout.Write([]byte(output))
		a := feed(p.grammar, output, piece)
		a.unended = false
		switch err := c.result(a, c.standardOutput(), values); {
		case errors.Is(err, problem.ErrAbort):
			return "doubt: " + err.Error()
		case err != nil:
			return "failed: " + err.Error()
		}
		return fmt.Sprint(values)
	}
}

// wantReadings checks each output against its values, or the start and a part of its error.
func wantReadings(t *testing.T, format Format, outputs []Output, cases map[string]string) {
	t.Helper()
	for output, want := range cases {
		start, part, _ := strings.Cut(want, "…")
		for _, piece := range []int{1, 1 << 20} {
			if got := printer(format, outputs)(output, piece); !strings.HasPrefix(got, start) || !strings.Contains(got, part) {
				t.Errorf("%q:\ngot  %s\nwant %s", output, got, want)
				break
			}
		}
	}
}

func pattern(text string) *regexp.Regexp { return regexp.MustCompile("(?m)" + text) }

func TestTheAnswerIsTheFirstLineOfNumbers(t *testing.T) {
	for output, want := range map[string]string{
		"1.5": "1.5 of 1",
		"Simulator 2.1 ready\r\n\r\n  1.5D+02 \r\n7\n": "150 of 1",
		"10%\r20%\r-.5e-1\n":                           "-0.05 of 1",
		"\ufeff+3.\n":                                  "3 of 1",
		" 0.25-100\n":                                  "2.5e-101 of 1",
		"1e999\n":                                      "+Inf of 1",
		"-Infinity\n":                                  "-Inf of 1",
		"-nan(ind)\n":                                  "NaN of 1",
		"1 2\t3\n":                                     "1 of 3",
		"1,5\n":                                        "1 of 2",
		"2024-01-31\n12:30\n1.2.3\n555-100\n0x10\n1_0\n---\n.\ninfo\nf = 2\n": "none",
		strings.Repeat("1", maxLine+1) + "\n4\n":                              "4 of 1",
	} {
		for _, piece := range []int{1, 7, 1 << 20} {
			if got := firstAnswer(output, piece); got != want {
				t.Errorf("%.60q in pieces of %d: got %s, want %s", output, piece, got, want)
			}
		}
	}
}

func TestNamesAreReadAsProgramsPrintThem(t *testing.T) {
	wantReadings(t, Names, []Output{{Name: "gain"}}, map[string]string{
		"Sim 2.1: ready\r\nGAIN: 61.2 dB\r\n":                          "[61.2]",
		"gain=6.12D+01":                                                "[61.2]",
		"gain = 1\ngain = 2\nGain = 3dB\n":                             "[3]",
		"gain = 1,5\ngain = 3\n":                                       "[3]",
		"gain = 1\nFinal gain: 2.\n":                                   "[2]",
		"gain = 1\nloop gain = 2\ngain_margin = 3\ngain >= 4\ngain:\n": "[1]",
		"12:30:01 [info] step 3 gain = -2e-3, f = 1":                   "[-0.002]",
		"f = 1 Hz gain = 2 at= 3":                                      "[2]",
		"status=ok gain=2":                                             "[2]",
		"Result: gain = 2":                                             "[2]",
		"  Gain (dB) ......: \x1b[32m−2\x1b[0m +/- 0.1":                "[-2]",
		"gain = 5 \xb5V\n":                                             "[5]",
		"gain = -nan":                                                  "[NaN]",
		"gain = -1.#IND":                                               "[NaN]",
		"gain = 1\ngain = *****":                                       `failed…"gain = *****", with no number for gain`,
		"gain = infeasible":                                            "failed…no number",
		"Result: loop gain = 2":                                        `failed…the nearest line is "Result: loop gain = 2"`,
		"gain = 61,2 dB":                                               `doubt…"gain = 61,2 dB"`,
		"gain = 61,2dB":                                                "doubt…not a plain number",
		"gain = 1 234.5":                                               "doubt…2 numbers",
		"gain = 1.5 x 10^3":                                            "doubt",
		"gain = 1.2k":                                                  "doubt…a factor or a unit",
		"gain = 3/4":                                                   "doubt",
		"gain (dB) = 20\ngain (V/V) = 10\ngain (V/V) = 10":             `doubt…"gain (dB) = 20" has that name too`,
	})
	wantReadings(t, Names, []Output{{Name: "phase_margin"}, {Name: "v_out"}, {Name: "T"}, {Name: "R"}, {Name: "r"}}, map[string]string{
		"r = 5; R = 4\nt = 9\nT = 3\nt = 8\nv(out) = 2\nv(in) = 7\nPhase margin: 1°": "[1 2 3 4 5]",
	})
	wantReadings(t, Names, nil, map[string]string{"Value = 2": "[2]"})
}

func TestVectorsAreReadByName(t *testing.T) {
	wantReadings(t, Names, []Output{{Name: "r", Size: 3}}, map[string]string{
		"r = 9 9 9\nr = [1, 2, 3] m":                         "[1 2 3]",
		"r = [1.\n 2.\n 3.]\n4":                              "[1 2 3]",
		"r[2] = 3\nr[0] = 9\nr[1] = 2\nr[0] = 1":             "[1 2 3]",
		"r[0] = 1\nr[2] = 3":                                 "failed…not all of r[0] to r[2]",
		"r[0] = 1\nr[1] = 2\nr[2] = 3\nr[1] = ***\nr[2] = 3": "failed…no number",
		"r[1] = 1\nr[2] = 2\nr[3] = 3":                       "doubt…named r[0] to r[2]",
		"r = 1 2\ndone":                                      "doubt…it has 2 numbers, and needs 3",
	})
}

func TestAUnitMayNotChange(t *testing.T) {
	read := printer(Names, nil)
	for _, c := range [][2]string{{"value = 950 mW", "[950]"}, {"value = 9 mW", "[9]"}, {"value = 1.2 W", `"value = 950 mW" at one point`}} {
		if got := read(c[0], 1); !strings.Contains(got, c[1]) {
			t.Errorf("%s: got %s, want %s", c[0], got, c[1])
		}
	}
}

func TestJSONIsFoundAmongOtherText(t *testing.T) {
	wantReadings(t, JSON, []Output{{Name: "f"}, {Name: "r", Size: 2}}, map[string]string{
		`{"r": [2, 3], "F": 1, "note": "a } \" NaN"}`:                                "[1 2 3]",
		"banner {v2\n{\r\n \"f\": 1,\r\n \"r\": [\r\n2,\r\n3]\r\n}\r\nbye":           "[1 2 3]",
		"{\"f\": 9}\nresult: {\"f\": 1, \"r\": [[2], [\"3\"]], \"log\": {\"f\": 8}}": "[1 2 3]",
		`{"f": NaN, "r": [null, -Infinity]}`:                                         "[NaN NaN -Inf]",
		`{"f": 1, "r": [2, 3]`:                                                       "failed…no valid JSON object with that key",
		`{"f": "diverged", "r": [2, 3]}`:                                             "failed…no number for f",
		`{"f": true, "r": [2, 3]}`:                                                   "doubt…not a number",
		`{"f": 1, "r": [2]}`:                                                         "doubt…1 number, and needs 2",
	})
}

func TestTheLastMatchesOfAPatternCount(t *testing.T) {
	wantReadings(t, Line, []Output{{Name: "r", Size: 2, Pattern: pattern(`^CL\s+(\S+)`)}}, map[string]string{
		"CL ***\r\nCL 1D0\r\nxCL 7\r\nCL\r\n 2,\r\n": "[1 2]",
		"CL 1\nCL ***\nCL 2":                         `failed…"CL ***"`,
		"CL 1":                                       "failed…only 1 of the 2 matches",
		"CL 1\nCL 2,5":                               `doubt…"CL 2,5"`,
	})
	wantReadings(t, Line, []Output{{Name: "a"}, {Name: "b", Pattern: pattern(`b\D*([\d.]+)`)}, {Name: "c"}}, map[string]string{
		"1 3\nb = 2":      "[1 2 3]",
		"1 9 3\nb = 2":    "[1 2 3]",
		"1 3\nb = 2.5e-3": "doubt…has only 2.5 of the number",
		"1 3\nb = -2":     "doubt…has only 2 of the number",
	})
}

func TestReadingsKnowTheirLines(t *testing.T) {
	g := newGrammar(Names, []Output{{Name: "a"}, {Name: "b", Pattern: pattern(`^is (\S+)`)}})
	found := feed(g, "\r\nb\r\nis 2\n\ra = 1\r\n\r\n", 1).findings
	if found[0].number != 5 || found[1].number != 3 || found[1].line != "is 2" {
		t.Errorf("got %+v", found)
	}
}

func TestAFloodCostsBoundedMemory(t *testing.T) {
	r, end := newReader(newGrammar(Line, nil), make(chan answer, 2), true), tail{}
	for _, piece := range []string{"endless line ", "1\n"} {
		data := bytes.Repeat([]byte(piece), 1000)
		for range 200 {
			_, _ = r.Write(data)
			_, _ = end.Write(data)
		}
	}
	if cap(r.line) > 2*maxLine || cap(end.data) > 4*tailBytes {
		t.Errorf("the buffers hold %d and %d bytes", cap(r.line), cap(end.data))
	}
	if got, want := end.quote("it"), "; it ends: 1 | 1 | 1 | 1 | 1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAPatternOutlastsAFlood(t *testing.T) {
	g := newGrammar(Line, []Output{{Name: "r", Size: 3, Pattern: pattern(`r\s+(\S+)`)}})
	flood := strings.Repeat(strings.Repeat("-", 1023)+"\n", maxText>>10-1)
	output := "r 1\n" + flood + "r 2\nr" + strings.Repeat(" ", 1024) + "\n3\n"
	if got := feed(g, output, 1<<15).findings[0].values; !slices.Equal(got, []float64{1, 2, 3}) {
		t.Errorf("got %v", got)
	}
}

func FuzzOutput(f *testing.F) {
	f.Add("banner\r\n1.5D+02 nan\n", 0.1)
	f.Add("1.0+100", 5e-324)
	f.Add("step 1: f (x) = 2 mW, r = [1\n2]\nr[1]: 3\n", 1e6)
	f.Add("{\"f\": NaN,\n\"r\": [1, \"2\"]} p 1", -1e22)
	f.Fuzz(func(t *testing.T, output string, x float64) {
		outputs := []Output{{Name: "f"}, {Name: "r", Size: 2}}
		patterned := []Output{{Name: "f", Pattern: pattern(`p\s*(\S+)?`)}, {Name: "r", Size: 2, Pattern: pattern(`(-?\d*)$`)}}
		number := string(appendNumber(nil, x))
		for _, c := range []struct {
			format  Format
			outputs []Output
			ending  string
		}{
			{Line, outputs, ""}, {Line, patterned, ""}, {JSON, outputs, ""},
			{Names, []Output{{Name: "gain"}}, "\ngain = " + number + " dB"}, {Names, outputs, ""},
		} {
			text := output + c.ending
			whole, bytewise := printer(c.format, c.outputs)(text, len(text)+1), printer(c.format, c.outputs)(text, 1)
			if whole != bytewise {
				t.Errorf("%s: %s when whole, but %s byte by byte", c.format, whole, bytewise)
			}
			if c.ending != "" && whole != fmt.Sprint([]float64{x}) && !strings.Contains(whole, "has that name too") {
				t.Errorf("the last line has %s, which is read as %s", number, whole)
			}
			_, _ = newReader(newGrammar(c.format, c.outputs), make(chan answer, 2), true).Write([]byte(text))
		}
		if row := parseRow(string(formatPoint([]float64{x}))); !math.IsNaN(x) && math.Float64bits(row[0]) != math.Float64bits(x) {
			t.Errorf("%v reads back as %v", x, row)
		}
	})
}
