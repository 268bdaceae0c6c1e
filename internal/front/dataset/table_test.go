package dataset

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/parley-opt/parley/scenarios"
)

const clean = "1.5,-2000.25,0\n0.125,3,1\n7,0.04,0\n"

var cleanRows = []scenarios.Row{
	{Features: []float64{1.5, -2000.25}, Class: "0"},
	{Features: []float64{0.125, 3}, Class: "1"},
	{Features: []float64{7, 0.04}, Class: "0"},
}

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// read reads files as the command does. Its classes are 0, the commoner, and 1.
func read(t *testing.T, options Options, contents ...string) (rows []scenarios.Row, err error) {
	t.Helper()
	var paths []string
	for _, content := range contents {
		paths = append(paths, write(t, content))
	}
	tables, err := Read(options, paths...)
	if err != nil {
		return nil, err
	}
	classes, err := Classes(tables)
	if err != nil {
		return nil, err
	}
	for _, table := range tables {
		if err := table.SetClasses(classes); err != nil {
			return nil, err
		}
		rows = append(rows, table.Rows...)
	}
	for i, row := range rows {
		rows[i].Class = map[string]string{classes[0]: "0", classes[1]: "1"}[row.Class]
	}
	return rows, nil
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const header = "a,b,class\n"
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(header + clean) }
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(replace(",", "\t", "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	tests := map[string]struct {
		content string
		options Options
	}{
		"no header":              {content: clean},
		"header":                 {content: header + clean},
		"title":                  {content: "Notes; all of them, 2024\n\n" + header + clean},
		"title alone":            {content: "The \"good\" notes\n" + clean},
		"padded title":           {content: "Notes,,\nYear,2024,\n,,\n" + header + clean},
		"title as wide":          {content: "Notes, north, spring\n" + header + clean},
		"commented header":       {content: "# " + header + clean, options: Options{Columns: []string{"a", "b"}}},
		"joined files":           {content: replace("7,", header+"7,")},
		"semicolons":             {content: replace(",", ";")},
		"decimal commas":         {content: replace(",", ";", ".", ",")},
		"tabs, decimal commas":   {content: replace(",", "\t", ".", ",")},
		"bars":                   {content: replace(",", "|")},
		"spaces":                 {content: replace(",", "   ")},
		"declared separator":     {content: "sep=;\n" + replace(",", ";")},
		"byte-order mark":        {content: "\ufeff" + clean},
		"UTF-16":                 {content: utf16},
		"CR":                     {content: replace("\n", "\r")},
		"blank rows":             {content: replace("\n", "\n\n,,\n \n")},
		"trailing separators":    {content: replace("\n", ",,\n")},
		"blank first column":     {content: "," + replace("\n", "\n,")},
		"spaces around cells":    {content: replace(",", " , ")},
		"quoted":                 {content: `"` + strings.TrimSuffix(replace(",", `", "`, "\n", "\"\n\""), `"`)},
		"quoted decimal commas":  {content: "\"1,5\",\"-2.000,25\",0\n\"0,125\",3,1\n7,\"0,04\",0"},
		"grouped digits":         {content: replace("-2000.25", `"-2,000.25"`)},
		"typeset":                {content: replace("-2000.25", "−2\u202f000.25", "0.04", "4D-2")},
		"signed classes":         {content: replace(",0\n", ",-1\n", ",1\n", ",+1\n")},
		"classes with fractions": {content: "1.5,-2000.25,0.0\n0.125,3,1.0\n7,0.04,-0\n"},
		"words":                  {content: "1.5,-2000.25,Real one\n0.125,3,fake\n7,0.04,real one\n"},
		"row names":              {content: ",a,b,class\n0,1.5,-2000.25,0\n1,0.125,3,1\n2,7,0.04,0\n"},
		"header of numbers":      {content: "0,1,2\n" + clean, options: Options{Header: true}},
		"header from pandas":     {content: "0,1,2\n" + clean},
		"R's write.table":        {content: "\"a\" \"b\" \"class\"\n\"1\" 1.5 -2000.25 0\n\"2\" 0.125 3 1\n\"3\" 7 0.04 0\n"},
		"ignored column":         {content: "id,a,b,class,note\n1,1.5,-2000.25,0,x\n2,0.125,3,1,y\n3,7,0.04,0,z\n", options: Options{Ignore: []string{"id", "5"}}},
		"range":                  {content: "k,1.5,-2000.25,0\nl,0.125,3,1\nm,7,0.04,0\n", options: Options{Columns: []string{"2-3"}}},
		"label by number":        {content: "0,1.5,-2000.25\n1,0.125,3\n0,7,0.04\n", options: Options{Label: "1"}},
		"label by name":          {content: "a,Kind,b\n1.5,x,-2000.25\n0.125,y,3\n7,x,0.04\n", options: Options{Label: "kind"}},
		"chosen columns": {
			content: "id,b,a,class\nk,-2000.25,1.5,0\n\"l\nm\",3,0.125,1\n,0.04,7,0\n",
			options: Options{Columns: []string{"a", "2"}},
		},
	}
	for name, test := range tests {
		if rows, err := read(t, test.options, test.content); err != nil || !reflect.DeepEqual(rows, cleanRows) {
			t.Errorf("%s: got %v, %v", name, rows, err)
		}
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	tests := []struct {
		content string
		options Options
		want    string
	}{
		{content: "", want: "no rows of data"},
		{content: "a,b\n", want: "no rows of data"},
		{content: "1\n2\n", want: "a column of features and one of classes"},
		{content: "PK\x03\x04\x00\x00", want: "not a text file"},
		{content: "Title\n\na,b,c\n1,2,0\n1,,1\n", want: `row 5, column 2 ("b"): the cell is empty`},
		{content: "1\t2\t0\n1\t\t1\n", want: "row 2, column 2: the cell is empty"},
		{content: "1,oops,0\n" + clean, want: `row 1, column 2: "oops" is not a number`},
		{content: "NA,NA,no\n1,2,no\n3,4,yes\n", want: "row 1, column 1"},
		{content: "a,b,c\nNA,NA,no\n1,2,no\n3,4,yes\n", want: `row 2, column 1 ("a"): "NA" is not a number`},
		{content: "a,b,c\nNA,?,no\n1,2,no\n3,4,yes\n", want: "row 2, column 1"},
		{content: "1,2\n" + clean, want: "row 1, column 3: the class is missing"},
		{content: clean + "NaN,1,0\n", want: `row 4, column 1: "NaN" is not`},
		{content: clean + "1e999,1,0\n", want: `row 4, column 1: "1e999" is not`},
		{content: clean + "1,5,2,0\n", want: "row 4, column 4: the row has 4 cells"},
		{content: clean + "Total,8.625,\n", want: `row 4, column 1: "Total" is not`},
		{content: clean + "1,2,\"0\n" + clean, want: "row 4, column 3: a quote is not closed"},
		{content: "1,1,2\n" + clean + clean, want: `row 1, column 3: "2" is a third class, beside "0" and "1"`},
		{content: "0,1\n1,2\n0,3\n1,4\n0,5\n", want: "column 2 holds 5 different values"},
		{content: "1,2,a\n3,4,a\n", want: `only the class "a"`},
		{content: "a,b\n" + clean, want: "row 1 names 2 columns"},
		{content: "k,1,0\nl,2,1\n", want: "--columns"},
		{content: "1.234;0\n7;1\n", want: `row 1, column 1: "1.234" may be 1.234 or 1234`},
		{content: "7,0\n\"1,234\",1\n", want: `row 2, column 1: "1,234" may be 1234 or 1.234`},
		{content: "1,5;0\n2,5;1\n3.5;1\n", want: `row 3, column 1: "3.5" is not a number in a file with a decimal comma`},
		{content: "a,b,class\n" + clean, options: Options{Label: "klass"}, want: `did you mean "class"`},
		{content: "a,a,b\n" + clean, options: Options{Label: "a"}, want: "columns 1 and 2 are both named"},
		{content: clean, options: Options{Label: "class"}, want: "has no header"},
		{content: clean, options: Options{Label: "0"}, want: "counted from 1"},
		{content: clean, options: Options{Columns: []string{"3"}}, want: "both a feature and the classes"},
	}
	for _, test := range tests {
		_, err := read(t, test.options, test.content)
		if err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), "data.csv") {
			t.Errorf("%q: got %v, want %q", test.content, err, test.want)
		}
	}
}

func TestDoubtfulNumbersAreSettledByTheFileOrTheUser(t *testing.T) {
	tests := []struct {
		content string
		mark    Decimal
		want    float64
	}{
		{"1.234,0\n7,1\n", "", 1.234},
		{"1.234;0\n0.5;1\n", "", 1.234},
		{"1.234;0\n0,5;1\n", "", 1234},
		{"1.234;0\n7;1\n", Point, 1.234},
		{"1.234;0\n7;1\n", Comma, 1234},
	}
	for _, test := range tests {
		if rows, err := read(t, Options{Decimal: test.mark}, test.content); err != nil || rows[0].Features[0] != test.want {
			t.Errorf("%q with mark %q: got %v, %v", test.content, test.mark, rows, err)
		}
	}
}

func TestSeveralFilesAreMatchedByTheirHeaders(t *testing.T) {
	rows, err := read(t, Options{}, "a,b,class\n1.5,-2000.25,0\n", "Class;B;A\n1;3;0,125\n", "7,0.04,0\n")
	if err != nil || !reflect.DeepEqual(rows, cleanRows) {
		t.Errorf("got %v, %v", rows, err)
	}
	if _, err := read(t, Options{}, clean, "1,0\n"); err == nil || !strings.Contains(err.Error(), "has 1 feature, but") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{clean, "T\n\n,a;b\n1,5;\"x\"\n", "sep=\t\n1\t2\r3\t4", "\xff\xfe1\x00,\x000\x00", "# a b\n1 2"} {
		f.Add([]byte(seed), "", false)
	}
	f.Fuzz(func(t *testing.T, data []byte, label string, header bool) {
		s, err := parseSheet("f", data, clues{hasHeader: header})
		if err != nil {
			return
		}
		table, err := s.labelled(Options{Label: label, Header: header})
		if err != nil {
			return
		}
		for _, row := range table.Rows {
			finite := !slices.ContainsFunc(row.Features, func(u float64) bool { return math.IsNaN(u - u) })
			if !finite || row.Class == "" || len(row.Features) == 0 || len(row.Features) != table.Features() {
				t.Fatalf("accepted the row %v", row)
			}
		}
		if classes, err := Classes([]*Table{table}); err == nil && classes[0] == classes[1] {
			t.Fatalf("found the classes %q", classes)
		}
	})
}
