package train

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/problem"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func write(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "data.csv")
	must(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// study reads each table as a site on another host would, with all rows for training.
func study(tb testing.TB, settings Settings, tables ...string) (s *Study, sites []*Site, err error) {
	tb.Helper()
	var names []string
	var profiles []Profile
	for i, table := range tables {
		frames, err := dataset.ReadFrames(dataset.Options{}, dataset.Mean, write(tb, table))
		must(tb, err)
		dealt, err := NewSites(frames[0], 1, settings.Task, dataset.Portion{Share: 1}, 0)
		if err != nil {
			return nil, nil, err
		}
		names, sites, profiles = append(names, fmt.Sprint("site", i+1)), append(sites, dealt[0]), append(profiles, dealt[0].Profile)
	}
	s, err = NewStudy(names, profiles, settings)
	return s, sites, err
}

func state(tb testing.TB, settings Settings, tables ...string) (*Study, *problem.Problem) {
	tb.Helper()
	s, sites, err := study(tb, settings, tables...)
	must(tb, err)
	p, err := s.Plan.Problem(s.sites, sites, 0)
	must(tb, err)
	return s, p
}

func fit(tb testing.TB, settings Settings, tables ...string) (*Outcome, *parley.Result) {
	tb.Helper()
	s, p := state(tb, settings, tables...)
	result, err := parley.Solve(tb.Context(), p, parley.Settings{Tol: Tol})
	must(tb, err)
	if result.Status != parley.Converged {
		tb.Fatalf("%s: %s", result.Status, result.Message)
	}
	outcome, err := s.Conclude(result)
	must(tb, err)
	return outcome, result
}

// clusters draws correlated features around a centre for each class, which lie about so far
// apart. The rows come sorted by class, and are cut into three sites.
func clusters(rows, features, classes int, apart float64) (tables []string, x [][]float64, y []int) {
	random, centres := rand.New(rand.NewPCG(1, 2)), table(classes, features)
	for _, centre := range centres {
		for j := range centre {
			centre[j] = apart * random.NormFloat64() / math.Sqrt(float64(features))
		}
	}
	lines := make([][]string, 3)
	for i := range rows {
		class, row, common := i*i*classes/rows/rows, make([]float64, features), 3*random.NormFloat64()
		line := ""
		for j := range row {
			row[j] = (centres[class][j] + common + random.NormFloat64() + 5) * float64(1+j*j)
			line += fmt.Sprint(row[j], ",")
		}
		x, y, lines[3*i/rows] = append(x, row), append(y, class), append(lines[3*i/rows], fmt.Sprint(line, "c", class, "\n"))
	}
	for _, site := range lines {
		tables = append(tables, strings.Join(site, ""))
	}
	return tables, x, y
}

// The reference is the textbook objective on the pooled rows, minimised by Gonum.
func TestSitesReachThePooledFit(t *testing.T) {
	for _, settings := range []Settings{{}, {Balance: true, Decay: new(5.0)}} {
		const features, classes = 3, 3
		tables, x, y := clusters(90, features, classes, 2)
		outcome, result := fit(t, settings, tables...)
		pooled := func(w []float64) (sum float64) {
			for i, row := range x {
				scores, weight := make([]float64, classes), 1.0
				for k := range scores {
					scores[k] = w[classes*features+k]
					for j, f := range outcome.Model.Features {
						scores[k] += w[k*features+j] * (row[j] - f.Mean) / f.Scale
					}
				}
				if settings.Balance {
					weight = float64(len(y)) / classes / float64(len(slices.DeleteFunc(slices.Clone(y), func(c int) bool { return c != y[i] })))
				}
				sum += weight * (floats.LogSumExp(scores) - scores[y[i]])
			}
			decay := 1.0
			if settings.Decay != nil {
				decay = *settings.Decay
			}
			return (sum + decay/2*floats.Dot(w[:classes*features], w[:classes*features])) / float64(len(y))
		}
		slope := func(g, w []float64) { fd.Gradient(g, pooled, w, &fd.Settings{Formula: fd.Central}) }
		want, err := optimize.Minimize(optimize.Problem{Func: pooled, Grad: slope}, make([]float64, classes*(features+1)), &optimize.Settings{GradientThreshold: 1e-7}, nil)
		must(t, err)
		if got := outcome.Model.Layers[0][1][:features]; math.Abs(result.Objective-want.F) > 1e-8 || !floats.EqualApprox(got, want.X[features:2*features], 1e-3) {
			t.Errorf("%+v: got %v with %v, want %v with %v", settings, result.Objective, got, want.F, want.X)
		}
	}
}

func TestWideTablesTakeFewSteps(t *testing.T) {
	for _, apart := range []float64{2, 30} {
		tables, _, _ := clusters(600, 60, 3, apart)
		if _, result := fit(t, Settings{}, tables...); result.OuterIterations > 15 || result.Evaluations.Max > 1200 {
			t.Errorf("classes %v apart took %d steps and %d evaluations", apart, result.OuterIterations, result.Evaluations.Max)
		}
	}
}

func BenchmarkTenClassesOfSixtyFeatures(b *testing.B) {
	tables, _, _ := clusters(3000, 60, 10, 6)
	for b.Loop() {
		fit(b, Settings{}, tables...)
	}
}

func TestRegressionFindsCoefficientsInTheColumnsUnits(t *testing.T) {
	tables := []string{"area,zone,price\n", "Zone,Area,price\n"}
	for i := range 60 {
		area, zone := 1e6+float64(i*i%47), []string{"a", "b", "c"}[i%2+i/30]
		price := 3*area + map[string]float64{"a": -10, "c": 10}[zone] + 7.5
		tables[i/30] += fmt.Sprintf([]string{"%[1]v,%[2]s,%[3]v\n", "%[2]s,%[1]v,%[3]v\n"}[i/30], area, zone, price)
	}
	outcome, _ := fit(t, Settings{Decay: new(0.0)}, tables...)
	if got := outcome.Coefficients.Values[0]; !floats.EqualApprox(got[1:], []float64{3, -10, 0, 10}, 1e-4) || math.Abs(got[0]-7.5) > 0.1 {
		t.Errorf("got %v", got)
	}
}

func TestHiddenUnitsLearnWhatALineCannot(t *testing.T) {
	table := "a,b,same\n"
	for i := range 144 {
		a, b := float64(i%12)-5.5, float64(i/12)-5.5
		table += fmt.Sprintf("%v,%v,%t\n", a, b, a*b > 0)
	}
	line, _ := fit(t, Settings{}, table)
	network, _ := fit(t, Settings{Hidden: 4, Decay: new(0.1)}, table)
	if !strings.Contains(fmt.Sprint(line.Account.Warnings), "baseline") || network.Metrics["training_accuracy"] < 0.95 {
		t.Errorf("the line got %q, and the network %v", line.Account.Warnings, network.Metrics)
	}
}

// prepared gives the first block of a problem, ready to be evaluated, and a point for it.
func prepared(t *testing.T, settings Settings, classes int, spread float64) (problem.Block, []float64) {
	t.Helper()
	tables, _, _ := clusters(60, 3, classes, 2)
	if settings.Task == Regression {
		for i := range tables {
			tables[i] = strings.ReplaceAll(tables[i], "c", "")
		}
	}
	s, p := state(t, settings, tables[1]+tables[2], tables[0])
	sums, err := p.Blocks[0].Statistics.Before(t.Context())
	must(t, err)
	must(t, p.Blocks[0].Statistics.Receive(sums))
	x, random := make([]float64, s.Plan.size()), rand.New(rand.NewPCG(3, 4))
	for j := range x {
		x[j] = spread * random.NormFloat64()
	}
	return p.Blocks[0], x
}

func TestDerivativesAreThoseOfTheLoss(t *testing.T) {
	for classes, settings := range map[int]Settings{2: {}, 3: {Task: Regression, Decay: new(2.0)}, 4: {Balance: true}} {
		block, x := prepared(t, settings, classes, 0.3)
		n := len(x)
		at := func(x []float64) (slope, hessian []float64) {
			slope, hessian = make([]float64, n), make([]float64, model.Triangle(n))
			block.Derivatives(x, slope, hessian)
			return slope, hessian
		}
		value := func(x []float64) float64 { v, _ := block.Objective(t.Context(), x); return v }
		slope, hessian := at(x)
		central := &fd.Settings{Formula: fd.Central}
		if want := fd.Gradient(nil, value, x, central); !floats.EqualApprox(slope, want, 1e-7) {
			t.Errorf("%d classes: the slope is %v, want %v", classes, slope, want)
		}
		for j := range n {
			want := fd.Gradient(nil, func(x []float64) float64 { slope, _ := at(x); return slope[j] }, x, central)[j:]
			if got := hessian[model.Diagonal(n, j):][:n-j]; !floats.EqualApprox(got, want, 1e-7) {
				t.Errorf("%d classes: row %d is %v, want %v", classes, j, got, want)
			}
		}
	}
}

// A spread of 1000 overflows exp.
func TestLossIsFiniteAndForgetsEarlierPoints(t *testing.T) {
	for _, hidden := range []int{0, 2} {
		for classes, spread := range map[int]float64{2: 1000, 3: 1, 4: 1000} {
			used, x := prepared(t, Settings{Hidden: hidden}, classes, spread)
			var got float64
			for j := range x {
				x[j]++
				got, _ = used.Objective(t.Context(), x)
			}
			fresh, _ := prepared(t, Settings{Hidden: hidden}, classes, spread)
			if want, _ := fresh.Objective(t.Context(), x); got != want || math.IsInf(got, 0) {
				t.Errorf("%d units, %d classes: got %v, want %v", hidden, classes, got, want)
			}
		}
	}
}

func TestTheLabelDecidesTheTask(t *testing.T) {
	for labels, want := range map[string]string{
		"b a b a":            "[a b]",
		"10 9 2 10 9 2":      "[2 9 10]",
		"0.5 1.5 0.5":        "[0.5 1.5]",
		"True False yes 0.0": "[False True]",
		"1.5 2 2 3 3 3":      "[]",
		"110 250 180 90":     "[]",
	} {
		table := "a,y\n"
		for i, label := range strings.Fields(labels) {
			table += fmt.Sprintf("%d.5,%s\n", i, label)
		}
		if s, _, err := study(t, Settings{}, table); err != nil || fmt.Sprint(s.Plan.Model.Classes) != want {
			t.Errorf("%s: got %+v, %v", labels, s, err)
		}
	}
}

func TestOneSiteCannotTurnClassesIntoANumberInSilence(t *testing.T) {
	s, _, err := study(t, Settings{}, "a,y\n"+strings.Repeat("1.5,0\n2.5,1\n", 5), "0,1.5\n1,2.5\n1,3.5\n")
	if err != nil || !strings.Contains(fmt.Sprint(s.warnings), "looks like classes at site1, but is taken for a number, as at site2") {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestSitesThatDisagree(t *testing.T) {
	north := "kg,sex,y\n" + strings.Repeat("60,male,yes\n70,female,no\n80,male,no\n", 5)
	for south, want := range map[string]string{
		"kg,sex,y\n" + strings.Repeat("132,male,1\n176,female,0\n", 5): `column "kg" has mean 154 and spread 22 at site2`,
		"kg,sex,y\n60,M,no\n70,F,no\n":                                 `column "sex" has no category at site2`,
		"kg,sex,y\n60,mael,no\n70,male,no\n":                           `(did you mean "male"?)`,
		"kg,sex,y\n60,male,noo\n70,male,no\n":                          `only one training row has the class "noo"`,
		"kg,sex,y\n,male,no\n,male,no\n":                               `column "kg" has no value at site2`,
		"kg,sex,age,y\n60,male,1,no\n70,male,2,no\n":                   `column "age" of site2 is left out`,
		"kg,sex,z\n60,male,no\n70,male,no\n":                           `the label is column "z" at site2`,
		"male,60,no\nmale,70,no\n":                                     "holds numbers at site1, but words at site2",
		"kg,y\n60,no\n":                                                `site1 has column "sex", which is no feature at site2`,
		"weight,sex,y\n60,male,no\n":                                   `no feature at site2, where "weight" found no match`,
		"kg,y,sex\n60,no,male\n":                                       `site1 has column "sex" as a feature, and site2 as the label`,
		"60,no\n":                                                      "site2 has no header and 1 feature",
	} {
		s, _, err := study(t, Settings{}, north, south)
		if got := fmt.Sprint(err); !strings.Contains(got, want) && (err != nil || !strings.Contains(fmt.Sprint(s.warnings), want)) {
			t.Errorf("%q: got %+v, %v, want %q", south, s, err, want)
		}
	}
}

func TestSitesThatCodeAColumnDifferently(t *testing.T) {
	// site cycles through the given cells of a feature and of the label.
	site := func(feature, label string) string {
		table, a, y := "a,y\n", strings.Fields(feature), strings.Fields(label)
		for i := range 60 {
			table += a[i%len(a)] + "," + y[i%len(y)] + "\n"
		}
		return table
	}
	for _, test := range []struct{ usual, odd, want string }{
		{site("1 2", "0 1 2 3 4"), site("1 2", "yes no"), `"y", holds yes and no at site2`},
		{site("1 2", "0 1 2 3 4"), site("1 2", "0 1"), `"0", "1" at site2, but never "2", "3", "4"`},
		{site("1 2", "0 1"), site("1 2", "1 2"), `"1", "2" at site2, but never "0"`},
		{site("1 2", "yes no"), site("1 2", "ill well"), `"ill", "well" at site2`},
		{site("1 2", "0 1"), site("True False", "0 1"), `"a" holds yes and no at site2`},
		{site("0 1 2", "0 1"), site("0 1 2 0 1 2 0 1 2 -9", "0 1"), `"a" has -9 in 6 rows at site2`},
		{site("1 2", "0 1 -9"), site("1 2", "0 1 -9"), `"y", has -9 in 20 rows at site1, -9 in 20 rows at site2`},
		{site("0 1", "0 1"), site("yes no", "yes no"), ""},
		{site("1 2", "0 1 2"), site("1 2", "2"), ""},
	} {
		s, _, err := study(t, Settings{}, test.usual, test.odd, test.usual)
		must(t, err)
		if got := strings.Join(s.warnings, "\n"); !strings.Contains(got, test.want) || test.want == "" && got != "" {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

func TestPredictionWarnsOfOtherUnits(t *testing.T) {
	for _, raw := range []bool{false, true} {
		outcome, _ := fit(t, Settings{Raw: raw}, "age,y\n30,no\n45,yes\n60,no\n75,yes\n")
		for ages, want := range map[string]string{"35 70 80": "[]", "420 840": `"age" has mean 630`, "-1 -1 60 70": "-1 in 2 rows"} {
			p, err := outcome.Model.Predict(dataset.Options{}, write(t, "age\n"+strings.ReplaceAll(ages, " ", "\n")))
			if must(t, err); !strings.Contains(fmt.Sprint(p.Warnings), want) {
				t.Errorf("raw %t, ages %s: got %q, want %q", raw, ages, p.Warnings, want)
			}
		}
	}
}

func TestTheHubWarnsOfAChoiceThatNamesNothing(t *testing.T) {
	s, _, err := study(t, Settings{Ignore: []string{"b", "di"}}, "a,b,y\n1,2,0\n2,1,1\n1,1,0\n2,2,1\n")
	if must(t, err); len(s.Plan.Model.Features) != 1 || !strings.Contains(fmt.Sprint(s.warnings), `--ignore names "di", which`) {
		t.Errorf("got %+v", s)
	}
}
