package dataset

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// show spells a frame's columns, the label last.
func show(f *Frame) string {
	var columns []string
	for _, c := range append(slices.Clone(f.Features), *f.Label) {
		switch {
		case c.Kind == FreeText || c.Kind == Empty:
			columns = append(columns, c.Name+":"+string(c.Kind))
		case c.Numbers != nil:
			columns = append(columns, fmt.Sprintf("%s:%v", c.Name, c.Numbers))
		default:
			columns = append(columns, fmt.Sprintf("%s:%q", c.Name, c.Words))
		}
	}
	return strings.ReplaceAll(strings.Join(columns, " "), `"`, "'")
}

func readFrames(t *testing.T, options Options, gaps Gaps, contents ...string) (string, error) {
	t.Helper()
	var paths, shown []string
	for _, content := range contents {
		paths = append(paths, write(t, content))
	}
	frames, err := ReadFrames(options, gaps, paths...)
	for _, f := range frames {
		shown = append(shown, show(f))
	}
	return strings.Join(shown, " | "), err
}

func TestOrdinaryTables(t *testing.T) {
	for name, test := range map[string][2]string{
		"gaps":                  {"a,b,y\n1,NA,0\n,2,1\n?,None,0\n", "a:[1 NaN NaN] b:[NaN 2 NaN] y:[0 1 0]"},
		"truth":                 {"a,b,y\nTrue,yes,1.5\nFALSE,,2\n1,No,3\n", "a:[1 0 1] b:[1 NaN 0] y:[1.5 2 3]"},
		"categories":            {"a,b,y\n1,Red,x\n2,None,z\n3,red ,x\n", "a:[1 2 3] b:['Red' 'None' 'Red'] y:['x' 'z' 'x']"},
		"no number at first":    {"a,b,y\nNA,red,x\n2,blue,z\n", "a:[NaN 2] b:['red' 'blue'] y:['x' 'z']"},
		"empty at first":        {"a,b,y\n,red,x\n2,red,z\n", "a:[NaN 2] b:['red' 'red'] y:['x' 'z']"},
		"words alone":           {"cap;smell;y\nflat;type 1;bad\nbell;type 2;good\n", "cap:['flat' 'bell'] smell:['type 1' 'type 2'] y:['bad' 'good']"},
		"words and no header":   {"f,n,p\nb,n,e\nf,a,p\n", ":['f' 'b' 'f'] :['n' 'n' 'a'] :['p' 'e' 'p']"},
		"heading as a class":    {"t,fever\n40,fever\n37,well\n", "t:[40 37] fever:['fever' 'well']"},
		"write.table":           {"\"a\" \"b c\" \"y\"\n\"Ada\" NA \"x z\" 1\n\"Bo\" 2 \"w\" 0\n", "a:[NaN 2] b c:['x z' 'w'] y:[1 0]"},
		"pandas' header":        {"0,1,2\n1.5,3,0\n2.5,1,1\n", "0:[1.5 2.5] 1:[3 1] 2:[0 1]"},
		"that with a name":      {",0,1,target\n0,5,3,a\n1,6,4,b\n", "0:[5 6] 1:[3 4] target:['a' 'b']"},
		"data that counts":      {"0,1,2\n0,2,2\n1,1,0\n", ":[0 0 1] :[1 2 1] :[2 2 0]"},
		"saved index":           {",Unnamed: 0.1,Unnamed: 0,a,y\n0,0,0,5,1\n1,1,1,6,0\n", "a:[5 6] y:[1 0]"},
		"no label":              {"a,y\n1,0\n2,\n3,1\nTotal,\n", "a:[1 3] y:[0 1]"},
		"codes":                 {"a,y\n0,1\n0,0\n1,1\n1,0\n3+,1\n3+,0\n", "a:['0' '0' '1' '1' '3+' '3+'] y:[1 0 1 0 1 0]"},
		"names":                 {"a,b,y\nAda,,1\nBo,,0\nCy,,1\nDi,,0\nEd,,1\n", "a:text b:empty y:[1 0 1 0 1]"},
		"commas among the gaps": {"a;b;y\n1,5;v1.2;0,25\nNA;v1.2;1\n", "a:[1.5 NaN] b:['v1.2' 'v1.2'] y:[0.25 1]"},
	} {
		if got, err := readFrames(t, Options{}, Mean, test[0]); got != test[1] || err != nil {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestFaultsInFramesNameThePlace(t *testing.T) {
	for _, test := range []struct {
		content string
		options Options
		gaps    Gaps
		want    string
	}{
		{"a,y\n40,0\n12o,1\n55,1\n", Options{}, Mean, `row 3, column 1 ("a"): "12o" is not a number`},
		{"a,y\n4.5,0\nn.d.,1\nn.d.,1\nn.d.,1\n5.5,1\n", Options{}, Mean, `"n.d." is not a number`},
		{"y,a,b\n0,1,2\n1,3\n", Options{Label: "y"}, Mean, "row 3, column 3"},
		{"a,y\n1e200,0\n1,1\n", Options{}, Mean, "not within"},
		{"a,y\n1,0\nNA,1\n", Options{}, Refuse, `row 3, column 1 ("a"): the value is missing`},
		{"a,b,y\n1,,0\n,2,1\n", Options{}, Drop, "no other row"},
		{"id,2019,2020,y\n1,2,3,0\n2,4,5,1\n", Options{}, Mean, "give --header"},
		{"a,b,y\n1,2,0\n", Options{Ignore: []string{"bb"}}, Mean, `did you mean "b"`},
		{"a,b,y\n1,2,0\n", Options{Columns: []string{"2-1"}}, Mean, "runs backwards"},
		{"a,b,y\n1,2,0\n", Options{Ignore: []string{"a-b"}}, Mean, "no column left"},
	} {
		if _, err := readFrames(t, test.options, test.gaps, test.content); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %v, want %q", test.content, err, test.want)
		}
	}
}

func TestDroppingHeedsOnlyColumnsThatAreUsed(t *testing.T) {
	const content = "a,name,note,y\n1,Ada,,0\nNA,Bo,,1\n3,Cy,x,0\n4,Di,,1\n5,Ed,,0\n6,Flo,,1\n7,,,0\n"
	got, err := readFrames(t, Options{Ignore: []string{"note"}}, Drop, content)
	if got != "a:[1 3 4 5 6 7] name:text y:[0 0 1 0 1 0]" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestLaterFilesFollowTheFirstHeader(t *testing.T) {
	got, err := readFrames(t, Options{Label: "y", Ignore: []string{"1", "note"}}, Mean,
		"9,0,1,2\n", "id,y,a,b\n9,1,3,4\n", "note,B,Y,a,id\nx,6,0,5,9\n")
	if got != "a:[1] b:[2] y:[0] | a:[3] b:[4] y:[1] | B:[6] a:[5] Y:[0]" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestPlacesFindColumnsWithNoHeader(t *testing.T) {
	// It was trained on id, label, b, a.
	w := Wanted{Layout: Layout{Places: &Places{Features: []int{4, 3}, Label: 2, Width: 4}}, Categories: make([][]string, 2), Classes: []string{"0", "1"}}
	for content, ids := range map[string][]string{
		"9,1,20,10\n": {"1"}, "9,,20,10\n": nil, "9,20,10\n": nil, "20,10\n": nil, "9,1,20,10,\n": nil, "k,9,1,20,10\n": {"1"}, "i,y,b,a\n9,1,20,10\n": nil,
	} {
		f, err := w.ReadFrame(Options{IDs: ids}, write(t, content))
		if err != nil || f.Features[0].Numbers[0] != 10 || f.Features[1].Numbers[0] != 20 {
			t.Errorf("%q: got %+v, %v", content, f, err)
		}
	}
	if _, err := w.ReadFrame(Options{}, write(t, "1,2,3,4,5\n")); err == nil || !strings.Contains(err.Error(), "--columns") {
		t.Errorf("got %v", err)
	}
}

func TestAHubKnowsPlacesFromNumbers(t *testing.T) {
	for _, test := range []struct {
		options Options
		want    *Places
	}{
		{Options{}, &Places{[]int{1, 2}, 3, 3}},
		{Options{Label: "1"}, &Places{[]int{2, 3}, 1, 3}},
		{Options{Label: "2", Columns: []string{"4-5"}}, &Places{[]int{4, 5}, 2, 5}},
		{Options{Ignore: []string{"1"}}, &Places{[]int{2, 3}, 4, 4}},
		{Options{Label: "class"}, nil},
	} {
		if got := test.options.Places(2); !reflect.DeepEqual(got, test.want) {
			t.Errorf("%+v: got %+v", test.options, got)
		}
	}
}

func TestLikeID(t *testing.T) {
	var third, prices []float64
	for i := range 100 {
		third, prices = append(third, float64(i*37%100*3)), append(prices, float64(i*i*31))
	}
	for heading, want := range map[string]bool{"id": true, "Patient ID": true, "PassengerId": true, "id_no": true, "paid": false, "mass index": false, "ACID": false} {
		if LikeID(heading, []float64{1.5}) != want {
			t.Errorf("%q: want %t", heading, want)
		}
	}
	if !LikeID("n", third) || LikeID("price", prices) || LikeID("age", append(third, 0)) {
		t.Error("only whole numbers that crowd a range and never repeat are ids")
	}
}

func TestEachClassTrainsOnItsShare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		classes := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "a", "a", "b", "c"}), 5, 200).Draw(t, "classes")
		f := &Frame{Lines: make([]int, len(classes))}
		hands, err := f.Deal(3, Portion{Share: 0.8}, rapid.Uint64().Draw(t, "seed"), classes)
		if err != nil {
			t.Fatal(err)
		}
		training, all, seen := map[string]float64{}, map[string]float64{}, map[int]bool{}
		for _, hand := range hands {
			for i, row := range slices.Concat(hand.Training, hand.Validation) {
				if all[classes[row]]++; i < len(hand.Training) {
					training[classes[row]]++
				}
				seen[row] = true
			}
		}
		for class, rows := range all {
			if training[class] == 0 || math.Abs(training[class]-0.8*rows) > 1.5 || len(seen) != len(classes) {
				t.Fatalf("%v of %v rows train, and %d were dealt", training, all, len(seen))
			}
		}
	})
}

func FuzzFrame(f *testing.F) {
	for _, seed := range []string{clean, "a b\nx 1 NA\ny 2 3", ",0,1,t\n0,?,yes,a\n1,2,no,b", "a;b\nx;y\nx;z", "Unnamed: 0,y\n1,2"} {
		f.Add([]byte(seed), "", false)
	}
	f.Fuzz(func(t *testing.T, data []byte, choice string, drop bool) {
		path, options := write(t, string(data)), Options{}
		if choice != "" {
			options.Ignore = []string{choice}
		}
		frames, err := ReadFrames(options, map[bool]Gaps{false: Mean, true: Drop}[drop], path, path)
		if err != nil {
			return
		}
		frame := frames[1]
		for _, c := range append(frame.Features, *frame.Label) {
			if max(len(c.Numbers), len(c.Words)) != len(frame.Lines) || len(frame.Lines) == 0 {
				t.Fatalf("%d rows have the column %+v", len(frame.Lines), c)
			}
		}
		if err := frame.Places.Check(len(frame.Features)); err != nil {
			t.Fatal(err)
		}
		_, _ = Wanted{Layout: Layout{Places: frame.Places}, Categories: make([][]string, len(frame.Features))}.ReadFrame(Options{IDs: options.Ignore}, path)
	})
}
