package program

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// firstAnswer writes output in pieces of the given size.
func firstAnswer(output string, piece int) string {
	answers := make(chan answer, 1)
	w := answerWriter{answers: answers}
	for part := range slices.Chunk([]byte(output), piece) {
		_, _ = w.Write(part)
	}
	if w.endLine(); len(answers) == 0 {
		return "none"
	}
	a := <-answers
	return fmt.Sprint(a.values[0], " of ", len(a.values))
}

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

func TestAFloodCostsBoundedMemory(t *testing.T) {
	w, end := answerWriter{answers: make(chan answer, 2)}, tail{}
	for _, piece := range []string{"endless line ", "1\n"} {
		data := bytes.Repeat([]byte(piece), 1000)
		for range 200 {
			_, _ = w.Write(data)
			_, _ = end.Write(data)
		}
	}
	if cap(w.line) > 2*maxLine || cap(end.data) > 4*tailBytes {
		t.Errorf("the buffers hold %d and %d bytes", cap(w.line), cap(end.data))
	}
	if got, want := end.quote("it"), "; it ends: 1 | 1 | 1 | 1 | 1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzOutput(f *testing.F) {
	f.Add("banner\r\n1.5D+02 nan\n", 0.1)
	f.Add("1.0+100", 5e-324)
	f.Fuzz(func(t *testing.T, output string, x float64) {
		if whole, bytewise := firstAnswer(output, len(output)+1), firstAnswer(output, 1); whole != bytewise {
			t.Errorf("%s when whole, but %s byte by byte", whole, bytewise)
		}
		a, ok := parseAnswer(string(formatPoint([]float64{x})))
		if !ok || !math.IsNaN(x) && math.Float64bits(a.values[0]) != math.Float64bits(x) {
			t.Errorf("%v reads back as %v", x, a.values[0])
		}
	})
}
