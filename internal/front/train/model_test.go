package train

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/parley-opt/parley/internal/front/dataset"
)

func parse(content string) (*Model, error) {
	stored, err := dataset.ParseModel("model.json", []byte(content), Format)
	if err != nil {
		return nil, err
	}
	return Load(stored)
}

func sample(tb testing.TB) (*Model, string) {
	tb.Helper()
	data, err := os.ReadFile("testdata/model-v2.json")
	must(tb, err)
	m, err := parse(string(data))
	must(tb, err)
	return m, strings.ReplaceAll(string(data), "\r", "")
}

func TestFormat2IsReadAndWritten(t *testing.T) {
	m, stored := sample(t)
	p, err := m.Predict(dataset.Options{}, write(t, "ward,outcome,age\nEast,ill,60\nnorth,well,50\nwest,cured,NA\n"))
	must(t, err)
	// The log-odds are 2 + 0.75 + 0.75 − 0.5; the constant alone; and −0.25 − 0.25 − 0.5.
	for i, logOdds := range []float64{3, -0.5, -1} {
		if got, _ := strconv.ParseFloat(p.Rows[i][2], 64); math.Abs(got-1/(1+math.Exp(-logOdds))) > 1e-15 {
			t.Errorf("row %d: got %v", i, p.Rows[i])
		}
	}
	for _, want := range []string{"1 missing value", `unseen category taken as missing: 1 in column "ward"`, "accuracy 100.0% of 2", `does not know: "cured"`} {
		if !strings.Contains(strings.Join(p.Notes, "\n"), want) {
			t.Errorf("%q lacks %q", p.Notes, want)
		}
	}
	if c := m.coefficients(); fmt.Sprint(c.Terms, c.Values) != "[constant age ward = east ward = west] [[-10 0.2 1 -1]]" {
		t.Errorf("got %v", c)
	}
	var written strings.Builder
	if must(t, m.Write(&written)); written.String() != stored {
		t.Errorf("wrote %s", &written)
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	_, stored := sample(t)
	for _, test := range [][3]string{
		{`"format": 2`, `"format": 3`, "has format 3"},
		{`"ill"`, `"Well"`, "two different names"},
		{`"ill"`, `"ill", "cured"`, "needs 3 units"},
		{`"scale": 10`, `"scale": 0`, "above 0"},
		{`0.25,`, ``, "a share for each"},
		{`"width": 4`, `"width": 3`, `"places"`},
		{`-1,`, ``, "needs 4 numbers"},
		{`-1,`, `null,`, "needs 4 numbers"},
	} {
		if _, err := parse(strings.Replace(stored, test[0], test[1], 1)); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("with %s: got %v, want %q", test[1], err, test[2])
		}
	}
}

func FuzzModel(f *testing.F) {
	_, stored := sample(f)
	f.Add(stored)
	path := write(f, "id,age,ward\n1,60,east\n")
	f.Fuzz(func(t *testing.T, content string) {
		if m, err := parse(content); err == nil {
			if p, err := m.Predict(dataset.Options{}, path); err == nil && len(p.Rows[0]) != len(p.Headings) {
				t.Errorf("predicted %q under %q", p.Rows, p.Headings)
			}
		}
	})
}
