package dataset

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func parseModel(data []byte) (*Model, error) {
	stored, err := ParseModel("model.json", data, modelFormat)
	if err != nil {
		return nil, err
	}
	return stored.Model()
}

func sampleModel(tb testing.TB) (*Model, string) {
	tb.Helper()
	const path = "testdata/model-v1.json"
	stored, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	m, err := parseModel(stored)
	if err != nil {
		tb.Fatal(err)
	}
	return m, strings.ReplaceAll(string(stored), "\r", "")
}

func TestFormat1IsReadAndWritten(t *testing.T) {
	m, stored := sampleModel(t)
	// The inputs are 1 and 2, so the hidden units give 2.25 and 3.
	if class, output := m.Network.Predict([]float64{12, -1}); class != "forged" || output != 1.5*2.25-0.5*3-0.125 {
		t.Errorf("got %q, %v", class, output)
	}
	var written strings.Builder
	if err := m.Write(&written); err != nil || written.String() != stored {
		t.Errorf("wrote %s, %v", &written, err)
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	_, stored := sampleModel(t)
	for _, test := range [][3]string{
		{`"format": 1`, `"format": 2`, "has format 2"},
		{`"format": 1,`, ``, `"format" is missing`},
		{`parley-model`, `other`, "not a model"},
		{`"hidden": 2`, `"hidden": 3`, "9 weights do not fit"},
		{`"hidden": 2`, `"hidden": "2"`, "damaged"},
		{`"hidden": 2,`, `"hidden": 2`, "line 22"},
		{`"forged"`, `"genuine"`, "two different names"},
		{`"length",`, ``, "an entry for each feature"},
		{"0.5\n", "0\n", "above 0"},
		{"1.5,", "null,", "is null"},
	} {
		_, err := parseModel([]byte(strings.Replace(stored, test[0], test[1], 1)))
		if err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("with %s: got %v, want %q", test[1], err, test[2])
		}
	}
}

func TestModelFindsItsColumns(t *testing.T) {
	m, _ := sampleModel(t)
	for content, class := range map[string]string{
		"12,-1\n":                                    "",
		"12,-1,Forged\n":                             "forged",
		"width,id,length\n-1,7,12\n":                 "",
		"verdict,width,length\n,-1,12\n":             "",
		"verdict;Width;length;id\ngenuine;-1;12;k\n": "genuine",
	} {
		table, err := m.Read(Options{}, write(t, content))
		if err != nil || !slices.Equal(table.Rows[0].Features, []float64{12, -1}) || table.Rows[0].Class != class {
			t.Errorf("%q: got %v, %v", content, table, err)
		}
	}
	for content, want := range map[string]string{
		"12\n":                    "the model takes 2",
		"7,12,-1\n":               `"-1" is a third class`,
		"length,wdth\n12,1\n":     `no column named "width"`,
		"length,width_mm\n12,1\n": `(did you mean "width_mm"?)`,
	} {
		if _, err := m.Read(Options{}, write(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzModel(f *testing.F) {
	_, stored := sampleModel(f)
	f.Add([]byte(stored))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := parseModel(data); err == nil {
			if class, _ := m.Network.Predict(m.Network.Mean); !slices.Contains(m.Network.Classes[:], class) {
				t.Errorf("predicted %q", class)
			}
		}
	})
}

func TestAHintPassesOverColumnsThatAreTaken(t *testing.T) {
	_, err := Read(Options{Columns: []string{"chol", "thal"}}, write(t, "age,thal,y\n50,3,0\n"))
	if err == nil || !strings.HasSuffix(err.Error(), `no column named "chol"`) {
		t.Errorf("got %v", err)
	}
}
